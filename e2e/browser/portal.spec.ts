import fs from "node:fs";
import { expect } from "@playwright/test";
import { ageSessions, newPhone, person, visitor } from "../support/accounts.js";
import { newUser, PASSWORD } from "../support/flows.js";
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

test("a person looks after their account, and in the end deletes it", async ({
  page,
  portico,
  app,
  inbox,
  settings,
}) => {
  await settings({ smsEnabled: true });
  const [user, phone] = [await person(portico), newPhone()];
  const open = async (name) => {
    await link(page, name).click();
    await expect(heading(page)).toHaveText(name);
    await expectAccessible(page);
  };
  await visitor(portico).signIn({ ...user, password: "a wrong guess" });
  await start(page, portico, await clientFor(portico, app, { name: "Sketchbook", firstParty: false }));
  await logIn(page, user);
  await button(page, "Allow").click();
  await expectCode(page, app);
  await page.goto(`${portico.url}/account`);
  await expect(page.getByRole("link", { name: "Sketchbook" })).toHaveAttribute("href", app.origin);

  await open("Sessions");
  await expect(page.getByText("Wrong password")).toBeVisible();
  await button(page, "End session: Unknown device").click();
  await expect(page.getByText("The session has ended")).toBeVisible();
  expect(await user.agent.isSignedIn()).toBe(false);
  await user.agent.signIn(user);
  await page.reload();
  await button(page, "End all others").click();
  await expect(button(page, "End all others")).toBeHidden();

  await open("Security");
  await link(page, "Change: Password").click();
  for (const current of ["not my password", PASSWORD]) {
    await field(page, "Current password").fill(current);
    await field(page, "New password").fill(`${PASSWORD}!`);
    await button(page, "Save password").click();
    await expect(
      page.getByText(current === PASSWORD ? "Your password is saved" : "is not correct"),
    ).toBeVisible();
  }

  await open("Profile");
  await link(page, "Add: Phone number").click();
  await field(page, "Phone number").fill(phone);
  await button(page, "Send code").click();
  await enterCode(page, (await inbox.take(phone)).code);
  await expect(page.getByText(phone)).toBeVisible();

  await open("Privacy");
  await button(page, "Revoke: Sketchbook").click();
  await expect(page.getByText("No app has lasting access")).toBeVisible();
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Download").click()]);
  expect(JSON.parse(fs.readFileSync(await download.path(), "utf8")).user).toMatchObject({
    email: user.email,
    phone,
  });

  await ageSessions(portico, user);
  await link(page, "Delete account").click();
  await expect(heading(page)).toHaveText("Confirm it’s you");
  await logIn(page, { ...user, password: `${PASSWORD}!` });
  await button(page, "Delete account").click();
  await expect(page.getByText("Your account is deleted")).toBeVisible();
  expect((await portico.admin("GET", `/users/${user.id}`)).status).toBe(404);
});

test("two accounts share a browser, and an app can ask which", async ({ page, portico, app }) => {
  const [first, second] = [
    await newUser(portico, { name: "At work" }),
    await newUser(portico, { name: "At home" }),
  ];
  await page.goto(`${portico.url}/account`);
  await logIn(page, first);
  await link(page, "Switch account").click();
  await button(page, "Use another account").click();
  await logIn(page, second);
  await expect(page.getByRole("banner")).toContainText("At home");

  await start(page, portico, await clientFor(portico, app), { prompt: "select_account" });
  await expectAccessible(page);
  await page.getByRole("button", { name: "At work" }).click();
  await expectCode(page, app);
  await page.goto(`${portico.url}/logout`);
  await expect(page.getByRole("main")).toContainText("At work");
  await button(page, "Sign out of all accounts").click();
  await link(page, "Sign in again").click();
  await expect(heading(page)).toHaveText("Sign in");
});

test.describe("in a French browser", () => {
  test.use({ locale: "fr-FR", viewport: { width: 360, height: 740 } });

  test("ui_locales comes first, then the person's setting, and every language fits a phone", async ({
    page,
    portico,
    app,
  }) => {
    const [user, client] = [await newUser(portico), await clientFor(portico, app)];
    const expectLanguage = async (language) => {
      await expect(page.locator("html")).toHaveAttribute("lang", language);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    };
    await start(page, portico, client, { ui_locales: "tlh es-MX" });
    await expectLanguage("es");
    await page.goto(`${portico.url}/account/profile`);
    await expectLanguage("fr");
    await page.getByRole("textbox").first().fill(user.email);
    await page.locator("[name=password]").fill(user.password);
    await page.keyboard.press("Enter");

    for (const [language, title] of Object.entries({
      de: "Profil",
      es: "Perfil",
      ja: "プロフィール",
      zh: "个人资料",
      en: "Profile",
    })) {
      await page.getByRole("combobox").selectOption(language);
      await page.getByRole("main").getByRole("button").first().click();
      await expect(heading(page)).toHaveText(title);
      await expectLanguage(language);
    }
  });
});

test("an admin opens sign-up in the console", async ({ page, portico, settings }) => {
  await settings({ signupMode: "admin_only" });
  await page.goto(`${portico.url}/admin/settings?tab=sign-in`);
  await logIn(page, await newUser(portico, { role: "admin" }));
  await field(page, "Mode").selectOption("open");
  await field(page, "Offer to remember a browser").selectOption("For 7 days");
  await button(page, "Save changes").click();
  await expect(page.getByText("Changes saved")).toBeVisible();
  await expectAccessible(page);
  expect((await portico.admin("GET", "/settings")).data).toMatchObject({
    signupMode: "open",
    rememberBrowserTtl: 604_800,
    passwordlessEnabled: true,
  });
});
