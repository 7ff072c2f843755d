import fs from "node:fs";
import { expect } from "@playwright/test";
import { dataOf, newAddress, personWithTotp } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { newClient, newUser, signedInAgent } from "../support/flows.js";
import { Install } from "../support/install.js";
import { openConsole } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

// Mail is off only with an issuer that is not on loopback. playwright.config.js maps this name to loopback.
const PUBLIC_HOST = "id.example";

const create = async (portico, path, body) => dataOf(await portico.admin("POST", path, body));
const dialog = (page) => page.locator("dialog[open]");
const region = (page, name) => page.getByRole("region", { name, exact: true });
const row = (page, text) => page.getByRole("row").filter({ hasText: text });
const figure = (page, label) => page.locator(`dt:text-is("${label}") + dd`);
const expectToast = (page, text) => expect(page.getByRole("status")).toHaveText(text);

/** A row's button has its subject after its label. */
async function confirm(page, label, subject) {
  await button(page, subject ? `${label} ${subject}` : label).click();
  await button(dialog(page), label).click();
}

async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return fs.readFileSync(await download.path(), "utf8");
}

test("the overview charts sign-ins, and an incident is acknowledged", async ({ page, portico }) => {
  const user = await newUser(portico);
  await new Agent(portico).signIn({ ...user, password: "not the password" });
  await portico.sql(
    `INSERT INTO incidents (id, "tenantId", type, "userId", details)
     SELECT gen_random_uuid(), "tenantId", 'refresh_token_replay', id, '{}' FROM users WHERE id = $1`,
    [user.id],
  );
  await openConsole(page, portico, "/admin");
  await expect(
    page.getByRole("img", { name: /^[1-9]\d* sign-ins? and [1-9]\d* failures? in the last 30 days$/ }),
  ).toBeVisible();
  await expect(region(page, "Get started")).toContainText("Protect your own account");
  await link(page, "7 days").click();
  await expect(page).toHaveURL(/days=7$/);
  await page.getByText("Show as a table").click();
  await expect(region(page, "Sign-ins").getByRole("rowheader")).toHaveCount(7);
  await expect(region(page, "Open incidents")).toContainText(user.email);
  await expectAccessible(page);

  await button(page, "Acknowledge").click();
  await expect(figure(page, "Open incidents")).toHaveText("0");
  await expect(region(page, "Open incidents")).toHaveCount(0);
});

test("a user gets entitlements and a group, is signed out, banned and recovered", async ({
  page,
  portico,
  inbox,
}) => {
  const group = await create(portico, "/groups", { name: "Finance" });
  const user = await newUser(portico, { name: "Managed User" });
  await Promise.all([signedInAgent(portico, user), signedInAgent(portico, user)]);
  await openConsole(page, portico, `/admin/users/${user.id}`);
  await field(page, "Their own entitlements").fill("reports:export\nbeta\n");
  await button(page, "Save changes").click();
  await expectToast(page, "Changes saved");
  expect((await portico.admin("GET", `/users/${user.id}`)).data.entitlements).toEqual([
    "reports:export",
    "beta",
  ]);

  await link(page.getByRole("navigation", { name: "Tabs" }), "Groups").click();
  await button(page, "Add to a group").click();
  await field(page, "Group").selectOption("Finance");
  await field(page, "Role in the group").selectOption("Manager");
  await button(dialog(page), "Add").click();
  await expect(region(page, "Groups").getByRole("listitem")).toContainText(/Finance.*manager/);

  await link(page, "Sessions").click();
  const sessions = region(page, "Sessions").getByRole("listitem");
  await expect(sessions).toHaveCount(2);
  await sessions.first().getByRole("button", { name: "End session" }).click();
  await button(dialog(page), "End session").click();
  await expect(sessions).toHaveCount(1);
  await confirm(page, "End all sessions", "Managed User");
  await expect(sessions).toHaveCount(0);

  await link(page, "Security").click();
  await button(page, "Ban").click();
  await field(page, "Reason").fill("<b>Spam</b>");
  await field(page, "The ban ends").selectOption("On a date");
  await button(dialog(page), "Ban").click();
  await expect(field(page, "End date")).toHaveAccessibleDescription("Choose a day after today.");
  await field(page, "End date").fill("2099-03-01");
  await button(dialog(page), "Ban").click();
  await expect(page.getByText("Banned until Mar 1, 2099")).toBeVisible();
  await expect(page.getByText("<b>Spam</b>")).toBeVisible();
  await expectAccessible(page);
  expect((await new Agent(portico).signIn(user)).error.code).toBe("account_banned");
  await link(page, "Sign-ins").click();
  await expect(region(page, "Sign-ins").getByRole("listitem")).toHaveText([
    /banned/,
    /Signed in/,
    /Signed in/,
  ]);

  await link(page, "All users").click();
  await field(page, "Status").selectOption("Banned");
  await expect(page).toHaveURL(/status=banned/);
  await field(page, "Group").selectOption("Finance");
  await expect(page).toHaveURL(new RegExp(`group=${group.slug}`));
  const lines = (await downloaded(page, link(page, "Export CSV"))).trim().split("\n");
  expect(lines.slice(1)).toEqual([expect.stringContaining(user.email)]);

  await page.getByRole("link", { name: user.email }).click();
  await link(page, "Security").click();
  await button(page, "Lift ban").click();
  const address = newAddress();
  await button(page, "Recover account").click();
  await field(page, "Email address").fill(address);
  await button(dialog(page), "Recover account").click();
  await expect(page.getByText("This user has no password.")).toBeVisible();
  expect((await inbox.take(address)).link).toContain("/reset-password");
});

test("an account loses its MFA, is deleted, restored, merged and erased", async ({ page, portico }) => {
  const user = await personWithTotp(portico, { name: "Duplicate", entitlements: ["legacy"] });
  const kept = await newUser(portico, { name: "Kept" });
  const address = `${portico.url}/admin/users/${user.id}`;
  await openConsole(page, portico, `/admin/users/${user.id}?tab=security`);
  await expect(page.getByText("Authenticator app")).toBeVisible();
  await confirm(page, "Reset MFA");
  await expect(page.getByText("They have no second factor")).toBeVisible();

  await confirm(page, "Delete user");
  await field(page, "Status").selectOption("Deleted");
  await page.getByRole("link", { name: user.email }).click();
  await button(page, "Restore").click();
  await link(page, "Security").click();
  await button(page, "Merge").click();
  await field(page, "Account to keep").fill(kept.email);
  await page.getByRole("radio", { name: kept.email }).check();
  await expect(page.getByRole("list", { name: "Moves to Kept" })).toHaveText("Entitlements: legacy");
  await expect(page.getByRole("list", { name: "Is lost" })).toContainText(user.email);
  await expectAccessible(page);
  await button(page, "Merge accounts").click();
  await expect(heading(page)).toHaveText("Kept");
  await expect(field(page, "Their own entitlements")).toHaveValue("legacy");

  await page.goto(address);
  await expect(page.getByText("there is nothing to restore")).toBeVisible();
  await confirm(page, "Erase for good");
  await expect(heading(page)).toHaveText("Users");
  await page.goto(address);
  await expect(heading(page)).toHaveText("Not found");
});

test("a file is checked, reported by row, and then imported", async ({ page, portico }) => {
  const choose = (text) =>
    field(page, "File to import").setInputFiles({
      name: "people.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(text),
    });
  const imported = async () => (await portico.admin("GET", "/users?search=import.example")).data;
  await openConsole(page, portico, "/admin/users/import");
  await expect(button(page, "Check file")).toBeEnabled();
  await choose(" ");
  await button(page, "Check file").click();
  await expect(page.getByText("The file is empty.")).toBeVisible();

  await choose("E-mail;Name;Desk\none@import.example;One;4\n=1+1;Formula;5\ntwo@import.example;Two;6\n");
  await button(page, "Check file").click();
  await expect(figure(page, "With errors")).toHaveText("1");
  await expect(row(page, "=1+1")).toContainText(/^3.*Enter an email address/);
  await expect(page.getByText("Not imported: Desk.")).toBeVisible();
  expect(await downloaded(page, button(page, "Download report"))).toContain(`"3","'=1+1","failed"`);
  expect(await imported()).toEqual([]);
  await expectAccessible(page);

  await button(page, "Import 2 users").click();
  await expect(figure(page, "Created")).toHaveText("2");
  expect((await imported()).map(({ name }) => name).sort()).toEqual(["One", "Two"]);
});

test("invitations are sent, sent again and revoked, and a link shows once", async ({
  page,
  portico,
  inbox,
}) => {
  const client = await newClient(portico, { name: "Handbook" });
  const group = await create(portico, "/groups", { name: "Support" });
  const [first, second, pending] = [newAddress(), newAddress(), newAddress()];
  await create(portico, "/invitations", { email: pending });
  await openConsole(page, portico, "/admin/invitations");
  await link(page, "Invite people").click();
  await field(page, "Email addresses").fill(`${first}\nnonsense`);
  await field(page, "Expires after").selectOption("3 days");
  await field(page, "App").selectOption("Handbook");
  await field(page, "Role").selectOption("Admin");
  await field(page, "Support").check();
  await button(page, "Send invitations").click();
  await expect(field(page, "Email addresses")).toHaveAccessibleDescription(/^Entry 2: /);
  await expectAccessible(page);
  await field(page, "Email addresses").fill(`${first}, "Last, First" <${second}>\n${pending}\n`);
  await button(page, "Send invitations").click();
  await expectToast(page, "2 invitations sent");
  await expect(page.getByText(`already pending: ${pending}`)).toBeVisible();
  const [stored] = (await portico.admin("GET", `/invitations?search=${second}`)).data;
  expect(stored).toMatchObject({ role: "admin", clientId: client.id, groupIds: [group.id] });
  expect((new Date(stored.expiresAt) - new Date(stored.createdAt)) / 86_400_000).toBeCloseTo(3, 1);

  await link(page, "Done").click();
  const { token } = await inbox.take(first);
  await confirm(page, "Resend", first);
  expect((await inbox.take(first)).token).not.toBe(token);
  await confirm(page, "Revoke", second);
  await expect(row(page, second)).toContainText("Revoked");

  await link(page, "Create a link").click();
  await field(page, "Use limit").fill("25");
  await button(page, "Create link").click();
  await expect(region(page, "New invitation link")).toContainText(`${portico.url}/invite?token=`);
  await expect(row(page, "Shareable link")).toContainText("0 of 25 used");
  await expectAccessible(page);
  await page.goto(`${portico.url}/admin/invitations?status=pending&clientId=${client.id}`);
  await expect(page.getByText("1–1 of 1")).toBeVisible();
  await expect(row(page, first)).toContainText("Handbook · Support");
});

test("a custom role is offered only what it holds", async ({ page, portico }) => {
  const { key } = await create(portico, "/roles", { name: "Reader", permissions: ["users:read"] });
  const user = await newUser(portico);
  await signedInAgent(portico, user);
  await openConsole(page, portico, "/admin", key);
  await expect(region(page, "Get started").getByRole("listitem")).toHaveCount(1);
  await expect(region(page, "Sign-ins")).toHaveCount(0);
  await link(page, "Users").click();
  await expect(link(page, "Export CSV")).toBeVisible();
  await expect(link(page, "Import")).toHaveCount(0);
  for (const tab of ["security", "groups", "sessions", "sign-ins"]) {
    await page.goto(`${portico.url}/admin/users/${user.id}?tab=${tab}`);
    await expect(page.getByText("Your role only reads users")).toBeVisible();
    await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  }
  for (const path of ["users/new", "users/import", "invitations", "invitations/new"]) {
    await page.goto(`${portico.url}/admin/${path}`);
    await expect(heading(page)).toHaveText("Not found");
  }

  await portico.admin("PUT", `/roles/${key}`, { permissions: ["invitations:write"] });
  await page.reload();
  await expect(field(page, "Role").getByRole("option")).toHaveText(["Reader", "Member"]);
  await expect(page.getByRole("checkbox")).toHaveCount(0);
});

test.describe("with mail off", () => {
  let portico;

  test.beforeEach(async () => {
    portico = await Install.create({ env: { PORTICO_ALLOW_HTTP: "1" } });
    portico.issuer = `http://${PUBLIC_HOST}:${portico.port}`;
    await portico.start({ PORTICO_ISSUER: portico.issuer });
  });

  test.afterEach(() => portico.remove());

  test("invitations and a recovery give links to pass on", async ({ page }) => {
    await openConsole(page, portico, "/admin/invitations");
    await link(page, "Invite your first person").click();
    await field(page, "Email addresses").fill("one@example.com two@example.com");
    await button(page, "Create invitations").click();
    const links = region(page, "Invited").getByRole("listitem");
    await expect(links).toHaveText([/^one@.*\/invite\?token=/, /^two@.*\/invite\?token=/]);
    await expect(button(page, "Copy all links")).toBeVisible();
    await link(page, "Done").click();
    await confirm(page, "New link", "one@example.com");
    await expect(region(page, "New invitation link")).toContainText(`${portico.issuer}/invite?token=`);

    await page.goto(`${portico.issuer}/admin/users/${(await newUser(portico)).id}?tab=security`);
    await confirm(page, "Recover account");
    await expect(region(page, "New recovery link")).toContainText(`${portico.issuer}/reset-password`);
  });
});
