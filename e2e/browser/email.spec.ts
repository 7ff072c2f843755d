import { expect } from "@playwright/test";
import { newAddress, newPhone, otherCode } from "../support/accounts.js";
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

const NEW_PASSWORD = "another quiet kettle 19";
const addressField = (page) => page.getByLabel(/^Email address/);

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("sign-up by a code leads on to the app", async ({ page, portico, app, inbox, settings }) => {
    await settings({ signupMode: "open" });
    const email = newAddress();
    await start(page, portico, await clientFor(portico, app));
    await link(page, "Sign up").click();
    await addressField(page).fill(email);
    await field(page, "Username (optional)").fill("root");
    await field(page, "Password").fill(PASSWORD);
    await button(page, "Create account").click();
    await expect(field(page, "Username (optional)")).toHaveAccessibleDescription(/not available/);
    await expect(addressField(page)).toHaveValue(email);
    await field(page, "Username (optional)").clear();
    await field(page, "Password").fill(PASSWORD);
    await button(page, "Create account").click();

    const first = await inbox.take(email, /for Wiki/);
    await enterCode(page, otherCode(first.code));
    await expect(field(page, "Code")).toHaveAccessibleDescription(/have a new one sent/);
    await button(page, "Send again").click();
    await enterCode(page, ` ${(await inbox.take(email)).code} `);
    await expectCode(page, app);
  });

  test("a reset leads on to the app, and its used link to a new one", async ({
    page,
    portico,
    app,
    inbox,
  }) => {
    const { email } = await newUser(portico);
    await start(page, portico, await clientFor(portico, app));
    await link(page, "Forgot password?").click();
    await addressField(page).fill(email);
    await button(page, "Send link").click();
    await expect(heading(page)).toHaveText("Check your email");

    const mail = await inbox.take(email);
    await page.goto(mail.link);
    await field(page, "New password").fill(NEW_PASSWORD);
    await button(page, "Save password").click();
    await expectCode(page, app);
    await page.goto(mail.link);
    await link(page, "Get a new link").click();
    await expect(heading(page)).toHaveText("Reset your password");
  });

  test("passwordless by a mailed link, and by a texted code that makes the account", async ({
    page,
    portico,
    app,
    inbox,
    settings,
  }) => {
    await settings({ smsEnabled: true, signupMode: "open" });
    const [{ email }, phone, client] = [await newUser(portico), newPhone(), await clientFor(portico, app)];
    await start(page, portico, client);
    await addressField(page).fill(email);
    await button(page, "Send me a code").click();
    await page.goto((await inbox.take(email)).link);
    await button(page, "Sign in").click();
    await expectCode(page, app);

    await start(page, portico, client, { prompt: "login" });
    await addressField(page).clear();
    await button(page, "Send me a code").click();
    await addressField(page).fill(phone);
    await button(page, "Send code").click();
    await expect(heading(page)).toHaveText("Check your phone");
    await enterCode(page, (await inbox.take(phone)).code);
    await expectCode(page, app);
  });

  test("an address is verified, and a change is canceled and then confirmed", async ({
    page,
    portico,
    inbox,
  }) => {
    const [user, newEmail] = [await newUser(portico, { emailVerified: false }), newAddress()];
    await page.goto(`${portico.url}/account/profile`);
    await logIn(page, user);
    await button(page, "Verify: Email address").click();
    await enterCode(page, (await inbox.take(user.email)).code);
    await link(page, "Continue").click();
    await expect(page.getByText("Verified", { exact: true })).toBeVisible();

    async function request() {
      await page.goto(`${portico.url}/account/profile`);
      await link(page, "Change: Email address").click();
      await field(page, "New email address").fill(newEmail);
      await field(page, "Current password").fill(PASSWORD);
      await button(page, "Send link").click();
      await expect(page.getByText(newEmail)).toBeVisible();
      return [await inbox.take(newEmail), await inbox.take(user.email)];
    }
    const [confirmation, warning] = await request();
    await page.goto(warning.link);
    await button(page, "Cancel the change").click();
    await expect(heading(page)).toHaveText("The change is canceled");
    await page.goto(confirmation.link);
    await expect(page.getByText("canceled from the old address")).toBeVisible();

    const [withdrawn] = await request();
    await button(page, `Cancel: ${newEmail}`).click();
    await expect(page.getByText("The change is canceled")).toBeVisible();
    await page.goto(withdrawn.link);
    await expect(heading(page)).toHaveText("This link no longer works");

    // In another browser, the link asks for the account first.
    const [second] = await request();
    await page.context().clearCookies();
    await page.goto(second.link);
    await logIn(page, user);
    await button(page, "Confirm").click();
    await expect(page.getByText("Sign in with the new one")).toBeVisible();
    await logIn(page, { ...user, email: newEmail });
    await expect(heading(page)).toHaveText("My apps");
  });
});

test("a sign-up's link works in another browser, and the pages are accessible", async ({
  page,
  portico,
  inbox,
  settings,
}) => {
  await settings({ signupMode: "open" });
  const email = newAddress();
  await page.goto(`${portico.url}/signup`);
  await expectAccessible(page);
  await addressField(page).fill(email);
  await field(page, "Password").fill(PASSWORD);
  await button(page, "Create account").click();
  await expect(heading(page)).toHaveText("Check your email");
  await expectAccessible(page);

  await page.context().clearCookies();
  await page.goto((await inbox.take(email)).link);
  await field(page, "Password").fill(PASSWORD);
  await button(page, "Confirm").click();
  await expect(heading(page)).toHaveText("My apps");
});
