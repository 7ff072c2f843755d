import { expect } from "@playwright/test";
import { dataOf, newAddress } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { newUser, PASSWORD } from "../support/flows.js";
import {
  button,
  clientFor,
  expectAccessible,
  expectCode,
  field,
  heading,
  link,
  logIn,
  plugInAuthenticator,
  start,
  test,
} from "./fixtures.js";

const post = async (portico, path, body) => dataOf(await portico.admin("POST", path, body));
const userWith = async (portico, email) => dataOf(await portico.admin("GET", `/users?search=${email}`))[0];

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("a newcomer accepts with a password, in the app's theme, and arrives at the app", async ({
    page,
    portico,
    inbox,
    app,
  }) => {
    const theme = await post(portico, "/themes", { name: "Green", light: { accent: "#0a7d55" } });
    const client = await clientFor(portico, app, { name: "Wiki", themeId: theme.id });
    const email = newAddress();
    await post(portico, "/invitations", { email, clientId: client.id });
    const { link: address } = await inbox.take(email, /invited to Wiki/);
    await page.goto(address);
    await expect(heading(page)).toHaveText("Join Wiki");
    await expect(button(page, "Accept invitation")).toHaveCSS("background-color", "rgb(10, 125, 85)");
    await field(page, "First name").fill("Ana");
    await field(page, "Password").fill("short");
    await button(page, "Accept invitation").click();
    await expect(field(page, "Password")).toHaveAccessibleDescription(/at least 12/);
    await field(page, "Password").fill(PASSWORD);
    await button(page, "Accept invitation").click();
    await expect(page).toHaveURL(`${app.origin}/`);
    await start(page, portico, client);
    await expectCode(page, app);
    expect(await userWith(portico, email)).toMatchObject({ firstName: "Ana", emailVerified: true });
    await page.goto(address);
    await expect(heading(page)).toHaveText("This invitation no longer works");
  });
});

test("someone with an account signs in to accept, and keeps their password", async ({
  page,
  portico,
  inbox,
}) => {
  const user = await newUser(portico);
  await post(portico, "/invitations", { email: user.email, role: "admin" });
  await page.goto((await inbox.take(user.email, /invited/)).link);
  await expect(field(page, "Password")).toHaveCount(0);
  await link(page, "Sign in").click();
  await logIn(page, user);
  await button(page, "Accept invitation").click();
  await expect(page).toHaveURL(`${portico.url}/admin`);
  expect((await new Agent(portico).signIn(user)).status).toBe(200);
});

test("a group's manager shares a link, and a newcomer joins by it with a passkey", async ({
  page,
  portico,
  inbox,
}) => {
  const [manager, colleague, email] = [await newUser(portico), await newUser(portico), newAddress()];
  const group = await post(portico, "/groups", {
    name: "Editors",
    slug: `editors-${Date.now()}`,
    members: [{ userId: manager.id, role: "manager" }],
  });
  await page.goto(`${portico.url}/account/groups`);
  await logIn(page, manager);
  await link(page, "Manage: Editors").click();
  await field(page, "Email address").fill(colleague.email);
  await button(page, "Save").click();
  await expect(page.getByText(colleague.email)).toBeVisible();
  await button(page, "Create link").click();
  const shared = await page.getByText(/\/invite\?token=/).textContent();
  await expectAccessible(page);
  await page.getByRole("button", { name: /^Remove: / }).click();
  await expect(page.getByText(colleague.email)).toHaveCount(0);

  await page.context().clearCookies();
  await plugInAuthenticator(page);
  await page.goto(shared);
  await field(page, "Email address").fill(email);
  await button(page, "Continue").click();
  await page.goto((await inbox.take(email, /invited/)).link);
  await expectAccessible(page);
  await button(page, "Use a passkey instead").click();
  await button(page, "Create passkey").click();
  await link(page, "I have saved them").click();
  await expect(page).toHaveURL(`${portico.url}/account`);
  const { id, hasPassword } = await userWith(portico, email);
  expect(hasPassword).toBe(false);
  expect(dataOf(await portico.admin("GET", `/users/${id}/groups`))).toMatchObject([
    { id: group.id, role: "member" },
  ]);
});

test("an app that takes no passwords asks for none", async ({ page, portico, app }) => {
  await start(page, portico, await clientFor(portico, app, { passwordAuthEnabled: false }));
  await expect(button(page, "Use a passkey")).toBeVisible();
  await expect(field(page, "Password")).toHaveCount(0);
});
