import { expect } from "@playwright/test";
import { newClient, newUser, signedInAgent, token, tokensFor } from "../support/flows.js";
import { confirm, openConsole, revealed, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, logIn, test } from "./fixtures.js";

const CALENDAR = "https://calendar.example";

test("an admin confirms who they are, adds an agent, follows its trail and stops it", async ({
  page,
  context,
  portico,
}) => {
  const scopes = [
    { name: "events:read", description: "See your events" },
    { name: "events:write", description: "Change your events" },
  ];
  await portico.admin("POST", "/apis", { name: "Calendar", identifier: CALENDAR, scopes });
  const app = await newClient(portico, {
    name: "Team chat",
    firstParty: true,
    allowedScopes: ["openid", "events:read"],
    allowedResources: [CALENDAR],
  });
  const owner = await newUser(portico, { role: "owner" });
  await page.goto(`${portico.issuer}/admin/agents/new`);
  await logIn(page, owner);
  await field(page, "Name").fill("Scheduler");
  for (const label of ["Team chat", "Calendar", "events:read"]) await field(page, label).check();
  await expect(field(page, "Ask people before it acts for them")).toBeChecked();
  await portico.sql(
    `UPDATE sessions SET "authTime" = "authTime" - interval '1 hour' WHERE "userId" = '${owner.id}'`,
  );
  await button(page, "Create agent").click();
  await expect(link(page, "Confirm in a new tab")).toBeVisible();
  await expectAccessible(page);
  const [other] = await Promise.all([
    context.waitForEvent("page"),
    link(page, "Confirm in a new tab").click(),
  ]);
  await field(other, "Password").fill(owner.password);
  await other.keyboard.press("Enter");
  await expect(other.getByText("You can close this tab")).toBeVisible();
  await other.close();
  await button(page, "Create agent").click();
  await expect(heading(page)).toHaveText("Scheduler");
  const agent = {
    id: page.url().split("/").pop(),
    secret: await revealed(page, "client secret").innerText(),
  };
  await expect(page.getByRole("figure")).toContainText(agent.secret);
  await expectAccessible(page);

  const person = await signedInAgent(portico, await newUser(portico, { name: "Mina Park" }));
  const { access_token } = await tokensFor(person, app, { scope: "openid events:read" });
  const exchange = () =>
    token(portico, agent, {
      grant_type: "urn:ietf:params:oauth:grant-type:token-exchange",
      subject_token: access_token,
      resource: CALENDAR,
    });
  expect((await exchange()).status).toBe(400);
  await link(page, "Policy").click();
  await field(page, "Ask people before it acts for them").uncheck();
  await field(page, "Let it renew its tokens").check();
  await button(page, "Save changes").click();
  await expect(toast(page)).toHaveText("Changes saved");
  expect((await exchange()).body).toMatchObject({ scope: "events:read", refresh_token: expect.any(String) });
  await link(page, "Delegation trail").click();
  await expect(page.getByRole("region", { name: "Delegation trail" }).getByRole("listitem")).toHaveText([
    /Granted.*Mina Park.*Calendar.*events:read.*Team chat → Scheduler/,
    /Refused.*Mina Park.*has not authorized this agent/,
  ]);
  await expectAccessible(page);

  await confirm(page, "Stop agent");
  await expect(page.getByText("This agent is stopped")).toBeVisible();
  expect((await exchange()).body.error).toBe("invalid_client");
  await link(page, "All agents").click();
  await expect(page.getByRole("row", { name: /Scheduler/ })).toContainText("Stopped");
  await expectAccessible(page);
});

test("an agent without scopes carries a warning until it has one", async ({ page, portico }) => {
  await openConsole(page, portico, "/admin/agents/new");
  await field(page, "Name").fill("Drafter");
  await button(page, "Create agent").click();
  await expect(page.getByText("This agent has no scopes")).toBeVisible();
  await expectAccessible(page);
  await link(page, "Choose its scopes").click();
  await field(page, "Allowed scopes").fill("drafts:write");
  await button(page, "Save changes").click();
  await expect(toast(page)).toHaveText("Changes saved");
  await expect(page.getByText("This agent has no scopes")).toBeHidden();
});

test("a device gets its quick start, and a self-registered client is offered no trust", async ({
  page,
  portico,
}) => {
  await openConsole(page, portico, "/admin/clients/new");
  await field(page, "Name").fill("Deploy CLI");
  await field(page, "Device or CLI").check();
  await button(page, "Create client").click();
  await expect(page.getByRole("figure", { name: /^app.mjs/ })).toContainText("initiateDeviceAuthorization");

  const { id } = await newClient(portico, {
    id: "https://notes.example/oauth/client.json",
    name: "Notes",
    firstParty: false,
  });
  await portico.sql(`UPDATE clients SET registration = 'metadata_document' WHERE id = '${id}'`);
  await page.goto(`${portico.issuer}/admin/clients?createdBy=itself`);
  await expect(page.getByRole("row", { name: /Deploy CLI/ })).toBeHidden();
  await page
    .getByRole("row", { name: /Self-registered/ })
    .getByRole("link", { name: /Notes/ })
    .click();
  await field(page, "Require DPoP").check();
  for (const label of ["First-party app", "Token exchange"]) await expect(field(page, label)).toHaveCount(0);
  await expect(page.getByText("PORTICO_CLIENT_CERT_HEADER")).toBeVisible();
  await expectAccessible(page);
  await button(page, "Save changes").click();
  await expect(toast(page)).toHaveText("Changes saved");
  expect((await portico.admin("GET", `/clients/${encodeURIComponent(id)}`)).data.requireDpop).toBe(true);
});

test("clients that share a name are told apart in a picker", async ({ page, portico }) => {
  const twins = [await newClient(portico, { name: "Notes" }), await newClient(portico, { name: "Notes" })];
  await page.goto(`${portico.issuer}/admin/agents/new`);
  await logIn(page, await newUser(portico, { role: "owner" }));
  for (const { id } of twins) await expect(field(page, `Notes (${id})`)).toHaveValue(id);

  await page.goto(`${portico.issuer}/admin/webhooks/new`);
  for (const { id } of twins)
    await expect(page.getByRole("option", { name: `Notes (${id})` })).toHaveCount(1);
});
