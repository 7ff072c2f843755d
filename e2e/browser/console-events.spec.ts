import { expect } from "@playwright/test";
import { codeFor, newClient, newUser, signedInAgent, token, tokensFor } from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { confirm, openConsole, revealed, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

const rowsOf = (page, name) => page.getByRole("region", { name }).locator("details");

test("an admin sets up a webhook, sees why it fails, and replays the event", async ({ page, portico }) => {
  let status = 503;
  const app = await httpServer((_, response) => response.writeHead(status).end("<b>Back soon</b>"));
  await openConsole(page, portico, "/admin/webhooks");
  await link(page, "New webhook").click();
  await field(page, "URL").fill("http://app.example.com/hooks");
  await button(page, "Create webhook").click();
  await expect(page.getByText("Must be https, except on loopback.")).toBeVisible();
  await expectAccessible(page);

  await field(page, "URL").fill(`${app.origin}/hooks/portico`);
  await field(page, "Description").fill("Billing");
  await button(page, "Create webhook").click();
  await expect(heading(page)).toHaveText("Billing");
  const secret = await revealed(page, "signing secret").textContent();
  expect(secret).toMatch(/^whsec_/);

  await button(page, "Send a test").click();
  const delivery = rowsOf(page, "Deliveries");
  await expect(delivery.locator("summary")).toContainText("Failed1 attempt · HTTP 503");
  await expect(revealed(page, "signing secret")).toHaveText(secret);
  await link(page, "All webhooks").click();
  await expect(page.getByRole("row", { name: /Billing/ })).toContainText("Failing");
  await expectAccessible(page);

  status = 200;
  await page.getByRole("link", { name: /Billing/ }).click();
  await expect(link(page, "All webhooks")).toBeVisible();
  await expect(page.getByText("Failing", { exact: true })).toBeVisible();
  await delivery.locator("summary").click();
  await button(page, "Replay").click();
  await expect(delivery.locator("summary")).toContainText("Delivered2 attempts");
  await expect(page.getByRole("list", { name: "Attempts" }).getByRole("listitem")).toHaveText([
    /^HTTP 200.*<b>Back soon<\/b>$/,
    /^HTTP 503.*<b>Back soon<\/b>$/,
  ]);
  await expectAccessible(page);

  await link(page, "Security").click();
  await button(page, "Replace secret").click();
  await button(page.getByRole("dialog"), "Replace secret").click();
  await expect(page.getByText("The previous secret signs too")).toBeVisible();
  await expect(revealed(page, "signing secret")).not.toHaveText(secret);
  await confirm(page, "Delete webhook");
  await expect(page.getByText("No webhooks yet")).toBeVisible();
  app.close();
});

test("the audit log follows what happens, and an incident leads to it", async ({ page, portico, app }) => {
  const client = await newClient(portico, { name: "Payroll", backchannelLogoutUri: `${app.origin}/logout` });
  const user = await newUser(portico);
  await openConsole(page, portico, "/admin/audit");
  const entries = rowsOf(page, "Entries");
  await expect(page.getByText("Live", { exact: true })).toBeVisible();
  const agent = await signedInAgent(portico, user);
  await expect(entries.first()).toContainText(`Signed insign_in.succeeded${user.email}`);

  // What happens during a pause comes afterwards.
  await button(page, "Pause").click();
  await tokensFor(agent, client);
  const code = await codeFor(agent, client);
  await token(portico, client, code);
  await token(portico, client, code);
  await agent.auth("POST logout");
  await button(page, "Resume").click();
  await expect(entries.first()).toContainText("App told of a logout");
  await entries.filter({ hasText: "code.replayed" }).first().locator("summary").click();
  await expectAccessible(page);

  await page.getByRole("searchbox").fill("payroll");
  await field(page, "Outcome").selectOption("Danger");
  await expect(entries).toHaveText([/^Authorization code used twice/]);
  const download = page.waitForEvent("download");
  await link(page, "Export CSV").click();
  const csv = Buffer.concat(await (await (await download).createReadStream()).toArray()).toString();
  expect(csv.trim().split("\r\n")).toEqual([
    expect.stringContaining("createdAt,"),
    expect.stringContaining(",code.replayed,"),
  ]);

  await link(page, "Incidents").click();
  const incident = page.getByRole("listitem").filter({ hasText: user.email });
  await expect(incident).toContainText("Payroll");
  await expectAccessible(page);
  await button(incident, "Acknowledge").click();
  await expect(toast(page)).toHaveText("Incident acknowledged");
  await link(page, "Acknowledged").click();
  await link(incident, user.email).click();
  await expect(link(page, `Remove filter User: ${user.email}`)).toBeVisible();
  await expect(entries.last()).toContainText("User created");

  await page.goto(`${portico.issuer}/admin/clients/${client.id}?tab=logouts`);
  await expect(rowsOf(page, "Deliveries")).toHaveText([/^logoutDelivered1 attempt · HTTP 200/]);
});
