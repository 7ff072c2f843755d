import { expect } from "@playwright/test";
import { Agent } from "../support/agent.js";
import { newClient, newService, newUser, serviceToken, times } from "../support/flows.js";
import { confirm, openConsole, revealed, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

test("a user is created, edited, deactivated and deleted", async ({ page, portico }) => {
  await openConsole(page, portico, "/admin/users");
  await link(page, "New user").click();
  await field(page, "Name").fill("<b>x</b>");
  await field(page, "Email address").fill("not an address");
  await field(page, "Generate one instead").check();
  await button(page, "Create user").click();
  await expect(field(page, "Email address")).toHaveAccessibleDescription(/Enter an email address/);
  await expect(field(page, "Email address")).toBeFocused();
  await expect(field(page, "Name")).toHaveValue("<b>x</b>");
  await expectAccessible(page);

  await field(page, "Email address").fill("made-in-console@example.com");
  await button(page, "Create user").click();
  await expect(heading(page)).toHaveText("<b>x</b>");
  const credentials = {
    email: "made-in-console@example.com",
    password: await revealed(page, "password").textContent(),
  };
  expect((await new Agent(portico).signIn(credentials)).status).toBe(200);
  await expectAccessible(page);

  await field(page, "Display name").fill("Renamed");
  await field(page, "Role").selectOption("Admin");
  await field(page, "City").fill("Lisbon");
  await button(page, "Save changes").click();
  await expect(toast(page)).toHaveText("Changes saved");
  await expect(heading(page)).toHaveText("Renamed");
  expect((await portico.admin("GET", "/users?search=made-in-console")).data).toMatchObject([
    { role: "admin", address: { locality: "Lisbon" } },
  ]);

  await link(page, "Security").click();
  await field(page, "Password").fill("a password from the console");
  await button(page, "Set password").click();
  await expect(toast(page)).toHaveText("Password set");
  await expect(revealed(page, "password")).toHaveCount(0);
  await confirm(page, "Deactivate");
  await expect(button(page, "Activate")).toBeVisible();
  expect(
    (await new Agent(portico).signIn({ ...credentials, password: "a password from the console" })).error.code,
  ).toBe("account_disabled");

  await button(page, "Delete user").click();
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await expect(button(page, "Delete user")).toBeFocused();
  await confirm(page, "Delete user");
  await expect(heading(page)).toHaveText("Users");
  await expect(page.getByText("made-in-console")).toHaveCount(0);
});

test("a list keeps its search, filter and page in the address", async ({ page, portico }) => {
  await times(23, (index) =>
    newUser(portico, { email: `row-${index}@paging.example`, password: undefined, isActive: index > 0 }),
  );
  await openConsole(page, portico, "/admin/users");
  await page.getByRole("searchbox").fill("paging.example");
  await page.keyboard.press("Enter");
  await expect(page.getByText("1–20 of 23")).toBeVisible();
  await link(page, "Next").click();
  await expect(page).toHaveURL(/search=paging.example&page=2/);
  await page.reload();
  await expect(page.getByText("21–23 of 23")).toBeVisible();
  await expectAccessible(page);

  await field(page, "Status").selectOption("Inactive");
  await expect(page.getByText("1–1 of 1")).toBeVisible();
  await field(page, "Role").selectOption("Owner");
  await expect(page.getByText("No users match")).toBeVisible();
});

test("a client is created, edited, given a new secret and deleted", async ({ page, portico }) => {
  await openConsole(page, portico, "/admin/clients/new");
  await field(page, "Name").fill("Dashboard");
  await field(page, "Redirect URIs").fill(
    "https://dash.example/api/auth/callback/portico\njavascript:alert(1)",
  );
  await button(page, "Create client").click();
  await expect(field(page, "Redirect URIs")).toHaveAccessibleDescription(/^Entry 2: /);
  await expectAccessible(page);
  await field(page, "Redirect URIs").fill("https://dash.example/api/auth/callback/portico\n");
  await button(page, "Create client").click();

  const secret = await revealed(page, "client secret").textContent();
  const settings = page.getByRole("figure", { name: ".env for next-auth" });
  await expect(settings).toContainText(`PORTICO_CLIENT_SECRET=${secret}`);
  await expect(settings).toContainText("NEXTAUTH_URL=https://dash.example");
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, "Copy client secret").click();
  await expect(button(page, "Copied")).toBeVisible();
  expect(await page.evaluate("navigator.clipboard.readText()")).toBe(secret);

  await link(page, "All clients").click();
  await expect(heading(page)).toHaveText("Clients");
  await expectAccessible(page);
  await page.getByRole("link", { name: "Dashboard" }).click();
  await expect(settings).toContainText("paste-the-secret-here");

  await link(page.getByRole("main"), "Settings").click();
  await field(page, "Client credentials").check();
  await field(page, "Access token lifetime").fill("soon");
  await button(page, "Save changes").click();
  await expect(field(page, "Access token lifetime")).toHaveAccessibleDescription(/number/);
  await expectAccessible(page);
  await field(page, "Access token lifetime").fill("2");
  await button(page, "Save changes").click();
  await expect(toast(page)).toHaveText("Changes saved");
  const [client] = (await portico.admin("GET", "/clients?search=Dashboard")).data;
  expect(client).toMatchObject({ accessTokenTtl: 120, requirePkce: true, firstParty: true });
  expect(await serviceToken(portico, { ...client, secret })).toBeDefined();

  await link(page, "Security").click();
  await button(page, "Replace secret").click();
  await field(page, "Keep the current one working").selectOption("No, stop it at once");
  await button(page.getByRole("dialog"), "Replace secret").click();
  expect(
    await serviceToken(portico, { ...client, secret: await revealed(page, "client secret").textContent() }),
  ).toBeDefined();
  expect(await serviceToken(portico, { ...client, secret })).toBeUndefined();
  await confirm(page, "Delete client");
  await expect(toast(page)).toHaveText("Client deleted");
  await page.goto(`${portico.url}/admin/clients/${client.id}`);
  await expect(heading(page)).toHaveText("Not found");
});

test("an admin can look at an owner but not change them", async ({ page, portico }) => {
  const owner = await newUser(portico, { role: "owner" });
  await openConsole(page, portico, `/admin/users/${owner.id}`, "admin");
  await expect(page.getByText("you can look but not change it")).toBeVisible();
  await expect(field(page, "Email address")).toBeDisabled();
  await page.goto(
    `${portico.url}/admin/clients/${(await newService(portico, { role: "owner" })).id}?tab=security`,
  );
  await expect(button(page, "Replace secret")).toBeDisabled();
});

test("a failure shows, and keeps what was typed", async ({ page, portico }) => {
  const client = await newClient(portico);
  await openConsole(page, portico, `/admin/clients/${client.id}?tab=settings`);
  await field(page, "Name").fill("Typed with care");
  await page.context().clearCookies();
  await button(page, "Save changes").click();
  await expect(page.getByText("Your session has ended")).toBeVisible();
  await expect(field(page, "Name")).toHaveValue("Typed with care");
});

test("signing out closes the console", async ({ page, portico }) => {
  await openConsole(page, portico, "/admin");
  await button(page, "Sign out").click();
  await expect(heading(page)).toHaveText("You are signed out");
  await page.goto(`${portico.url}/admin`);
  await expect(heading(page)).toHaveText("Sign in");
});
