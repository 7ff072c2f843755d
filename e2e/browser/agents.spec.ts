import { expect } from "@playwright/test";
import jsQR from "jsqr";
import { PNG } from "pngjs";
import { dataOf, person } from "../support/accounts.js";
import { isActive, newClient, postForm, random, token, tokensFor } from "../support/flows.js";
import {
  button,
  clientFor,
  enterCode,
  expectAccessible,
  expectCode,
  field,
  heading,
  link,
  logIn,
  start,
  test,
} from "./fixtures.js";

const DEVICE_CODE = "urn:ietf:params:oauth:grant-type:device_code";
const TOKEN_EXCHANGE = "urn:ietf:params:oauth:grant-type:token-exchange";
const [READ, PAY] = ["See your invoices and their status", "Pay invoices from your company account"];
const ADA = { name: "Ada Okafor" };

/** Registers an API, and gives the fields of a client that may use it. */
async function billingAccess(portico, authorizationDetailTypes = []) {
  const identifier = `https://billing.example.com/${random(3)}`;
  dataOf(
    await portico.admin("POST", "/apis", {
      name: "Billing",
      identifier,
      scopes: [
        { name: "invoices:read", description: READ },
        { name: "invoices:pay", description: PAY },
      ],
      authorizationDetailTypes,
    }),
  );
  return { allowedResources: [identifier], allowedScopes: ["openid", "invoices:read", "invoices:pay"] };
}

async function selfRegister(portico, redirectUris) {
  const registered = await fetch(`${portico.url}/api/oidc/register`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ client_name: "Payroll Desk", redirect_uris: redirectUris }),
  });
  return { id: (await registered.json()).client_id, redirectUris };
}

async function scan(image) {
  const picture = PNG.sync.read(await image.screenshot({ caret: "initial" }));
  return jsQR(picture.data, picture.width, picture.height).data;
}

async function newDevice(portico) {
  const client = await newClient(portico, {
    name: "Meeting Room TV",
    clientType: "public",
    grantTypes: [DEVICE_CODE],
    redirectUris: [],
    postLogoutRedirectUris: [],
  });
  const { body } = await postForm(portico, "/api/oidc/device", {
    client_id: client.id,
    scope: "openid email",
  });
  const poll = () => token(portico, client, { grant_type: DEVICE_CODE, device_code: body.device_code });
  return { ...body, poll };
}

test("consent names the API and shows every detail as text", async ({ page, portico, app }) => {
  const fields = [
    { name: "amount", label: "Amount" },
    { name: "creditor", label: "Paid to" },
    { name: "note", label: "Reference" },
  ];
  const access = await billingAccess(portico, [{ type: "payment", description: "Make one payment", fields }]);
  const client = await clientFor(portico, app, { name: "Ledgerly", firstParty: false, ...access });
  const payment = {
    type: "payment",
    actions: ["initiate", "cancel"],
    amount: { currency: "EUR", value: 1249.5 },
    creditor: {
      name: "Nordlicht Druck GmbH",
      accounts: [{ iban: "DE02100100109307118603", checked: false }],
    },
    note: `<b>Invoice</b> \u202e0042 ${"x".repeat(80)}`,
  };
  await start(page, portico, client, {
    scope: "openid invoices:read",
    authorization_details: JSON.stringify([payment]),
  });
  await logIn(page, await person(portico, ADA));

  await expect(page.getByRole("listitem").filter({ hasText: "Billing" })).toContainText(
    access.allowedResources[0],
  );
  await expect(page.getByText(READ)).toBeVisible();
  const details = page
    .locator("section", { hasText: "will be able to" })
    .getByRole("listitem")
    .filter({ hasText: "Make one payment" });
  for (const text of ["Actions", "cancel", "Paid to", "1249.5", "DE02100100109307118603", "No"]) {
    await expect(details.getByText(text, { exact: true })).toBeVisible();
  }
  await expect(details).toContainText(`<b>Invoice</b> [U+202E]0042 ${"x".repeat(80)}`);
  await expect(details).not.toContainText(/[{}"\u202e]/);
  await expect(page.getByText("registered itself")).toBeHidden();
  await expectAccessible(page);
  await button(page, "Allow").click();
  await expectCode(page, app);

  await page.goto(`${portico.url}/account/privacy`);
  await expect(page.getByText(READ)).toBeVisible();
});

test("an app that registered itself is marked, and signs no mail", async ({
  page,
  portico,
  app,
  inbox,
  settings,
}) => {
  await settings({ dynamicRegistrationEnabled: true });
  const redirectUris = [app.callback, "com.example.notes:/done", "https://notes.example/done"];
  const client = await selfRegister(portico, redirectUris);
  const user = await person(portico, ADA);

  await start(page, portico, client);
  await expect(page.getByText("nobody has vouched for it")).toBeVisible();
  await page.getByRole("link", { name: /Forgot/ }).click();
  await page.getByLabel(/^Email address/).fill(user.email);
  await page.keyboard.press("Enter");
  expect(JSON.stringify(await inbox.take(user.email, /password/i))).not.toContain("Payroll Desk");

  await start(page, portico, client);
  await logIn(page, user);
  await expect(page.getByText(`a program on this computer, at ${new URL(app.origin).host}`)).toBeVisible();
  await expect(page.getByText("nobody has vouched for it")).toBeVisible();
  await expectAccessible(page);
  await start(page, portico, client, { redirect_uri: redirectUris[1] });
  await expect(page.getByText("program on this device that opens com.example.notes: links")).toBeVisible();
  await start(page, portico, client, { redirect_uri: redirectUris[2] });
  await expect(page.getByText("You will be sent to notes.example.")).toBeVisible();

  const { slug } = dataOf(await portico.admin("GET", `/clients/${client.id}`));
  await page.goto(`${portico.url}/account/open?app=${slug}`);
  await expect(heading(page)).toHaveText("My apps");
});

test("no page links to an app that registered itself", async ({ page, portico, app, settings }) => {
  await settings({ dynamicRegistrationEnabled: true });
  const client = await selfRegister(portico, [app.callback]);
  const linksToApp = page.locator(`a[href^="${app.origin}"]`);
  await start(page, portico, client);
  await expect(page.getByText("nobody has vouched for it")).toBeVisible();
  const loginPage = page.url();
  await logIn(page, await person(portico, ADA));
  await button(page, "Allow").click();
  await expectCode(page, app);

  await page.goto(loginPage);
  await expect(page.getByText("Switch back to Payroll Desk")).toBeVisible();
  await expect(linksToApp).toHaveCount(0);
  await page.goto(`${portico.url}/account`);
  await expect(heading(page)).toHaveText("My apps");
  await expect(linksToApp).toHaveCount(0);

  const discovery = await (await fetch(`${portico.url}/.well-known/openid-configuration`)).json();
  await page.goto(`${discovery.end_session_endpoint}?client_id=${client.id}`);
  await expect(link(page, "Stay signed in")).toHaveAttribute("href", "/");
  await button(page, "Sign out").click();
  await expect(link(page, "Sign in again")).toBeVisible();
  await expect(linksToApp).toHaveCount(0);
});

test("an agent without scopes is explained, not offered", async ({ page, portico }) => {
  const agent = await newClient(portico, {
    name: "Unfinished Helper",
    grantTypes: [TOKEN_EXCHANGE],
    allowedScopes: [],
    requireConsent: true,
  });
  await page.goto(`${portico.url}/account/agents`);
  await logIn(page, await person(portico, ADA));
  await expect(page.locator("section", { hasText: agent.name })).toContainText("nothing to authorize");
  await page.goto(`${portico.url}/account/agents/authorize?id=${agent.id}`);
  await expect(heading(page)).toHaveText(agent.name);
  await expect(page.getByText("nothing to authorize")).toBeVisible();
  await expectAccessible(page);
  await portico.admin("DELETE", `/clients/${agent.id}`);
});

test("a device is connected by its QR code", async ({ page, portico, app }) => {
  const device = await newDevice(portico);
  app.pages["/tv"] = `<img alt="Scan" src="${device.verification_uri_qr}">`;
  await page.goto(`${app.origin}/tv`);
  expect(await scan(page.getByRole("img"))).toBe(device.verification_uri_complete);

  await page.goto(device.verification_uri_complete);
  await expect(field(page, "Code")).toHaveValue(device.user_code);
  expect(await scan(page.getByRole("img", { name: "QR code" }))).toBe(device.verification_uri_complete);
  await expectAccessible(page);
  await button(page, "Continue").click();
  await expect(button(page, "Cancel")).toBeVisible();
  const loginPage = page.url();
  await logIn(page, await person(portico, ADA));

  await expect(page.getByText(device.user_code)).toBeVisible();
  await expect(page.getByText("only if you started this yourself")).toBeVisible();
  await expect(page.getByText("You will be sent")).toBeHidden();
  await expectAccessible(page);
  await button(page, "Allow").click();
  await expect(heading(page)).toHaveText("Your device is connected");
  await expectAccessible(page);
  expect((await device.poll()).status).toBe(200);

  await page.goto(loginPage);
  await expect(page.getByText("Switch back to Meeting Room TV")).toBeVisible();
});

test("the QR image is drawn for any well-formed code, and no other", async ({ portico }) => {
  const image = (code) =>
    fetch(`${portico.url}/api/oidc/device/qr?${new URLSearchParams({ user_code: code })}`);
  expect((await image("bcdf ghjk")).headers.get("content-type")).toBe("image/svg+xml");
  for (const code of ["", "BCDF", "AEIO-UAEI", "<svg>"]) {
    const refusal = await image(code);
    expect([refusal.status, (await refusal.json()).error]).toEqual([400, "invalid_request"]);
  }
});

test("a person authorizes an agent, narrows it and revokes it", async ({ page, portico }) => {
  const access = await billingAccess(portico);
  const [user, source] = [await person(portico, ADA), await newClient(portico, access)];
  const ofAgent = { ...access, grantTypes: [TOKEN_EXCHANGE], allowedSubjectClients: [source.id] };
  const agent = await newClient(portico, {
    ...ofAgent,
    name: "Invoice Assistant",
    allowedScopes: ["invoices:read", "invoices:pay"],
    requireConsent: true,
  });
  await newClient(portico, { ...ofAgent, name: "Month-end Close", requireConsent: false });
  const { access_token } = await tokensFor(user.agent, source, { scope: access.allowedScopes.join(" ") });
  const exchange = async () => {
    const { body } = await token(portico, agent, {
      grant_type: TOKEN_EXCHANGE,
      subject_token: access_token,
      subject_token_type: "urn:ietf:params:oauth:token-type:access_token",
      resource: access.allowedResources[0],
      scope: "invoices:read invoices:pay",
    });
    return body;
  };
  expect((await exchange()).error).toBe("invalid_request");

  await page.goto(`${portico.url}/account`);
  await logIn(page, user);
  await link(page, "Agents").click();
  await expect(page.getByText("only an administrator can stop it")).toBeVisible();
  await link(page, "Authorize: Invoice Assistant").click();
  await expect(field(page, "Know who you are")).toBeDisabled();
  await field(page, READ).uncheck();
  await field(page, PAY).uncheck();
  await button(page, "Authorize").click();
  await expect(page.getByText("Choose at least one thing")).toBeVisible();
  await field(page, READ).check();
  await field(page, PAY).check();
  await expectAccessible(page);
  await button(page, "Authorize").click();
  await expect(page.getByText("may do only what you chose")).toBeVisible();
  const wide = await exchange();
  expect(await isActive(portico, agent, wide.access_token)).toBe(true);

  await link(page, "Change: Invoice Assistant").click();
  await field(page, PAY).uncheck();
  await button(page, "Save").click();
  await expect(page.getByRole("listitem").filter({ hasText: "Given access" })).toContainText("Billing");
  await expect(page.getByRole("listitem").filter({ hasText: "Refused" })).toContainText(
    `Through ${source.name}You had not authorized itBilling`,
  );
  await expectAccessible(page);
  expect(await isActive(portico, agent, wide.access_token)).toBe(false);
  const narrow = await exchange();
  expect(narrow.scope).toBe("invoices:read");

  await link(page, "Reset: Month-end Close").click();
  await expect(page.getByText("It can get new access at once")).toBeVisible();
  await page.goBack();
  await link(page, "Revoke: Invoice Assistant").click();
  expect(await isActive(portico, agent, narrow.access_token)).toBe(true);
  await button(page, "Revoke").click();
  await expect(link(page, "Authorize: Invoice Assistant")).toBeVisible();
  expect(await isActive(portico, agent, narrow.access_token)).toBe(false);
});

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("a wrong code is kept, and a device can be denied", async ({ page, portico }) => {
    const device = await newDevice(portico);
    await page.goto(device.verification_uri);
    await enterCode(page, "BCDF-GHJ");
    await expect(field(page, "Code")).toHaveAccessibleDescription(/This code is wrong/);
    await expect(field(page, "Code")).toHaveValue("BCDF-GHJ");
    await enterCode(page, device.user_code.toLowerCase().replace("-", " "));
    await logIn(page, await person(portico));
    await button(page, "Deny").click();
    await expect(heading(page)).toHaveText("The device was not connected");
    expect((await device.poll()).body.error).toBe("access_denied");
    await link(page, "Enter another code").click();
    await expect(field(page, "Code")).toBeEmpty();
  });
});
