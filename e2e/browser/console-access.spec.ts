import { generateKeyPairSync, randomUUID } from "node:crypto";
import { expect } from "@playwright/test";
import { importPKCS8, SignJWT } from "jose";
import { newClient, newService, newUser, postForm, serviceToken, times } from "../support/flows.js";
import { confirm, openConsole, revealed, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

const dialog = (page) => page.getByRole("dialog");
const row = (page, text) => page.getByRole("row").filter({ hasText: text });
const tab = (page, name) => link(page.getByRole("navigation", { name: "Tabs" }), name);
const read = async (portico, path) => (await portico.admin("GET", path)).data;

async function send(page, label, success) {
  await button(dialog(page), label).click();
  await expect(toast(page)).toHaveText(success);
}

async function save(page) {
  const answer = page.waitForResponse((response) => response.request().method() !== "GET");
  await button(page, "Save changes").click();
  expect((await answer).status()).toBe(200);
}

async function confirmInRow(page, label, item) {
  await button(page, `${label} ${item}`).click();
  await button(page.getByRole("alertdialog"), label).click();
}

async function pick(page, user) {
  await field(page, "Person").fill(user.email);
  await page.getByRole("radio", { name: user.email }).check();
}

async function statusWithKey(portico, client, pem, kid) {
  const assertion = await new SignJWT({
    iss: client.id,
    sub: client.id,
    aud: portico.issuer,
    jti: randomUUID(),
  })
    .setProtectedHeader({ alg: "ES256", kid })
    .setIssuedAt()
    .setExpirationTime("1m")
    .sign(await importPKCS8(pem, "ES256"));
  const answer = await postForm(portico, "/api/oidc/token", {
    grant_type: "client_credentials",
    client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
    client_assertion: assertion,
  });
  return answer.status;
}

test("a group gets a role, members and entitlements, and is deleted", async ({ page, portico }) => {
  const person = await newUser(portico, { name: "Billing Person", password: undefined });
  await openConsole(page, portico, "/admin/groups");
  await button(page, "New group").click();
  await field(page, "Name").fill("Finance team");
  await field(page, "Type").fill("team");
  await send(page, "Create group", "Group created");

  await tab(page, "Roles").click();
  await button(page, "New role").click();
  await field(page, "Key").fill("billing");
  await field(page, "Permissions in your app").fill("shop:invoices:read");
  await field(page, "See the members").check();
  await button(page, "Create role").click();
  await expect(field(page, "Permissions in your app")).toHaveAccessibleDescription(/start with team:/);
  await field(page, "Permissions in your app").fill("team:invoices:read");
  await send(page, "Create role", "Role saved");
  await expect(row(page, "billing")).toContainText("team:members:read");

  await tab(page, "Members").click();
  await button(page, "Add member").click();
  await pick(page, person);
  await send(page, "Add to group", "Member added");
  await button(page, "Edit Billing Person").click();
  await field(page, "Role").selectOption("billing");
  await send(page, "Change role", "Role changed");
  await expect(row(page, person.email)).toContainText("billing");
  await expectAccessible(page);
  await page.getByRole("searchbox").fill("nobody at all");
  await page.keyboard.press("Enter");
  await link(page, "Show all members").click();
  await confirmInRow(page, "Remove", "Billing Person");
  await expect(page.getByText("No members yet")).toBeVisible();

  await tab(page, "Settings").click();
  await field(page, "Entitlements").fill("reports\nexports");
  await field(page, "Require a second factor").check();
  await save(page);
  expect(await read(portico, "/groups/finance-team")).toMatchObject({
    entitlements: ["reports", "exports"],
    requireMfa: true,
    roles: [{ key: "billing", permissions: ["team:invoices:read", "team:members:read"] }],
  });
  await confirm(page, "Delete group");
  await expect(heading(page)).toHaveText("Groups");
  expect((await portico.admin("GET", "/groups/finance-team")).status).toBe(404);
});

test("a role is made, given to an API key, and deleted once the key is revoked", async ({
  page,
  portico,
}) => {
  const [own, other] = await times(2, (index) => newService(portico, { name: `Keyed ${index}` }));
  await openConsole(page, portico, "/admin/roles/new");
  await field(page, "Name").fill("Deployer");
  await field(page, "clients:write").check();
  await expect(field(page, "clients:read")).toBeChecked();
  await expectAccessible(page);
  await button(page, "Create role").click();
  await expect(heading(page)).toHaveText("Deployer");

  await link(page, "API keys").click();
  await button(page, "New API key").click();
  await field(page, "Name").fill("Pipeline");
  await field(page, "Role").selectOption("Deployer");
  await field(page, "Limit to certain clients and groups").check();
  await button(page, "Create key").click();
  await expect(dialog(page)).toContainText("Pick from 1 to 100");
  await field(page, own.name).check();
  await expectAccessible(page);
  await send(page, "Create key", "API key created");
  const headers = { authorization: `Bearer ${await revealed(page, "API key").textContent()}` };
  const statusOf = async ({ id }) =>
    (await fetch(`${portico.url}/api/admin/clients/${id}`, { headers })).status;
  expect([await statusOf(own), await statusOf(other)]).toEqual([200, 403]);
  await expect(row(page, "Pipeline")).toContainText(`Only for ${own.name}`);
  await confirmInRow(page, "Revoke", "Pipeline");
  await expect(row(page, "Pipeline")).toHaveCount(0);
  expect(await statusOf(own)).toBe(401);

  await link(page, "Roles").click();
  await page.getByRole("link", { name: /^Deployer/ }).click();
  await field(page, "Require a second factor").check();
  await field(page, "clients:write").uncheck();
  await save(page);
  expect(await read(portico, "/roles/deployer")).toMatchObject({
    requireMfa: true,
    permissions: ["clients:read"],
  });
  await confirm(page, "Delete role");
  await page.getByRole("link", { name: /^Admin/ }).click();
  await expect(field(page, "users:read")).toBeDisabled();
  for (const requireMfa of [true, false]) {
    await field(page, "Require a second factor").setChecked(requireMfa);
    await save(page);
    expect(await read(portico, "/roles/admin")).toMatchObject({ requireMfa });
  }
});

test("an app gets a theme and a policy, and its tokens are previewed", async ({ page, portico }) => {
  const client = await newClient(portico, { allowedScopes: ["openid", "email", "groups"] });
  const person = await newUser(portico, { password: undefined });
  await portico.admin("POST", "/groups", { name: "Wiki editors" });
  const { data: theme } = await portico.admin("POST", "/themes", { name: "Wiki look" });
  await openConsole(page, portico, `/admin/clients/${client.id}?tab=settings`);
  await field(page, "Theme").selectOption("Wiki look");
  await field(page, "Wiki editors").check();
  await field(page, "Allow passwords").uncheck();
  await field(page, "Back-channel logout URI").fill("https://app.example/logout");
  await field(page, "Other resources").fill("https://api.example");
  await save(page);
  expect(await read(portico, `/clients/${client.id}`)).toEqual({
    ...client,
    secret: undefined,
    updatedAt: expect.any(String),
    themeId: theme.id,
    allowedGroups: ["wiki-editors"],
    passwordAuthEnabled: false,
    backchannelLogoutUri: "https://app.example/logout",
    allowedResources: ["https://api.example"],
  });

  await tab(page, "Token preview").click();
  await pick(page, person);
  await expect(page.getByText("none of the client’s allowed groups")).toBeVisible();
  await portico.admin("POST", "/groups/wiki-editors/members", { userId: person.id });
  await expect(page.getByRole("figure", { name: "Userinfo" })).toContainText(person.email);
  await field(page, "email").uncheck();
  await expect(page.getByRole("figure", { name: "Access token" })).toContainText("wiki-editors");
  await expect(page.getByRole("figure", { name: "ID token" })).not.toContainText(person.email);
  await expectAccessible(page);
});

test("a service rotates its secret and keys, and its failures are explained", async ({ page, portico }) => {
  const client = await newService(portico);
  await openConsole(page, portico, `/admin/clients/${client.id}?tab=settings`);
  await expect(field(page, "Role in the admin API")).toBeVisible();
  await expect(field(page, "Allow passwords")).toBeHidden();
  await tab(page, "Security").click();
  await button(page, "Replace secret").click();
  await send(page, "Replace secret", "Secret replaced");
  expect(await serviceToken(portico, client)).toBeDefined();
  await confirm(page, "End overlap");
  await expect(toast(page)).toHaveText("Overlap ended");
  expect(await serviceToken(portico, client)).toBeUndefined();

  await button(page, "Generate key pair").click();
  await send(page, "Generate key pair", "Key pair generated");
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, "Copy private key").click();
  await expect(button(page, "Copied")).toBeVisible();
  const generated = await page.evaluate("navigator.clipboard.readText()");
  expect(await revealed(page, "private key").innerText()).toMatch(/^-----BEGIN PRIVATE KEY-----\n/);
  expect(await statusWithKey(portico, client, generated)).toBe(200);

  const pair = generateKeyPairSync("ec", {
    namedCurve: "P-256",
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  });
  await button(page, "Add public key").click();
  await field(page, "Public key").fill(pair.privateKey);
  await button(page, "Add key").click();
  await expect(field(page, "Public key")).toHaveAccessibleDescription(/Not a usable public key/);
  await field(page, "Public key").fill(pair.publicKey);
  await field(page, "Key ID").fill("own");
  await send(page, "Add key", "Key added");
  expect(await statusWithKey(portico, client, pair.privateKey, "own")).toBe(200);
  await expectAccessible(page);
  await confirmInRow(page, "Remove", "own");
  await expect(toast(page)).toHaveText("Key removed");
  expect(await statusWithKey(portico, client, pair.privateKey, "own")).toBe(401);

  await tab(page, "Failed requests").click();
  const failures = await read(portico, `/clients/${client.id}/failures`);
  await expect(row(page, failures.at(-1).reason).first()).toContainText("invalid_client");
});

test("an owner runs tenants, settings and signing keys", async ({ page, portico, settings }) => {
  await settings({ invitationTtl: 86_400 });
  const before = await read(portico, "/settings");
  await openConsole(page, portico, "/admin/tenants");
  await button(page, "New tenant").click();
  await field(page, "Name").fill("Second");
  await field(page, "Slug").fill("second");
  await field(page, "Issuer").fill("https://id.second.example");
  await send(page, "Create tenant", "Tenant created");
  await expect(revealed(page, "setup link")).toContainText("https://id.second.example/setup?token=");
  const first = await revealed(page, "setup link").textContent();
  await confirm(page, "New setup link");
  await expect(revealed(page, "setup link")).not.toHaveText(first);
  await field(page, "Name").fill("Renamed tenant");
  await save(page);
  await confirm(page, "Suspend");
  await expect(page.getByText("Suspended", { exact: true })).toBeVisible();
  await expectAccessible(page);
  await confirm(page, "Resume");
  await expect(toast(page)).toHaveText("Tenant resumed");
  expect(await read(portico, "/tenants/second")).toMatchObject({ name: "Renamed tenant", isActive: true });

  await link(page, "Settings").click();
  await expect(heading(page)).toHaveText("Settings");
  for (const name of ["Another name", await field(page, "Name").inputValue()]) {
    await field(page, "Name").fill(name);
    await save(page);
    await expect(page.getByRole("banner")).toContainText(name);
  }

  await tab(page, "Lifetimes").click();
  await field(page, "Invitation").fill("31");
  await button(page, "Save changes").click();
  await expect(field(page, "Invitation")).toHaveAccessibleDescription("Must be at most 30 days.");
  await expectAccessible(page);
  await field(page, "Invitation").fill("1.5");
  await field(page, "Invitation: unit").selectOption("hours");
  await save(page);
  expect(await read(portico, "/settings")).toEqual({ ...before, invitationTtl: 5400 });

  await tab(page, "Signing keys").click();
  const { kid } = (await read(portico, "/signing-keys")).find(({ algorithm }) => algorithm === "ES256");
  await button(page, "Generate key").click();
  await field(page, "Algorithm").selectOption("ES256");
  await field(page, "Starts signing").selectOption("At once");
  await send(page, "Generate", "Key generated");
  await confirmInRow(page, "Withdraw", kid);
  await expect(toast(page)).toHaveText("Key withdrawn");
  expect(await (await fetch(`${portico.url}/.well-known/jwks.json`)).text()).not.toContain(kid);
});

test("a narrow role is offered only what it may do", async ({ page, portico }) => {
  const permissions = ["roles:write", "groups:write", "clients:read", "settings:read", "api_keys:read"];
  await portico.admin("POST", "/roles", { name: "Narrow", permissions });
  await portico.admin("POST", "/groups", { name: "Helpdesk" });
  const [client, person] = [await newClient(portico), await newUser(portico, { password: undefined })];
  const visit = (path) => page.goto(`${portico.url}/admin${path}`);
  await openConsole(page, portico, "/admin/groups/helpdesk", "narrow");
  await expect(page.getByRole("navigation", { name: "Console" }).getByRole("link")).toHaveText([
    "Overview",
    "Groups",
    "Roles",
    "Clients",
    "APIs",
    "Agents",
    "Trusted issuers",
    "API keys",
    "Settings",
  ]);
  await button(page, "Add member").click();
  await field(page, "Email address or username").fill(person.email);
  await send(page, "Add to group", "Member added");

  await visit("/roles/new");
  await expect(field(page, "groups:write")).toBeEnabled();
  await expect(field(page, "users:read")).toBeDisabled();
  await expect(field(page.getByRole("group", { name: "Access rules" }), "access_rules:write")).toBeDisabled();
  await expect(field(page.getByRole("group", { name: "Provisioning" }), "scim:write")).toBeDisabled();
  for (const path of ["/roles/admin", `/clients/${client.id}?tab=settings`, "/settings?tab=keys"]) {
    await visit(path);
    await expect(page.getByText("you can look but not change it")).toBeVisible();
    await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  }
  for (const [path, title] of [
    ["/clients", "Clients"],
    ["/api-keys", "API keys"],
    ["/clients/new", "Not found"],
    ["/tenants", "Not found"],
    ["/access-rules", "Not found"],
    ["/provisioning", "Not found"],
  ]) {
    await visit(path);
    await expect(heading(page)).toHaveText(title);
    await expect(page.getByRole("main").getByText(/^New /)).toHaveCount(0);
  }
});
