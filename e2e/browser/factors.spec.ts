import fs from "node:fs";
import { expect } from "@playwright/test";
import jsQR from "jsqr";
import { PNG } from "pngjs";
import {
  ageSessions,
  freshCode,
  newAddress,
  newPhone,
  personWithTotp,
  totpCode,
} from "../support/accounts.js";
import { newUser } from "../support/flows.js";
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
  plugInAuthenticator,
  start,
  test,
} from "./fixtures.js";

/** The virtual authenticator accepts an autofill offer by itself, before any button could be pressed. */
const withoutAutofill = (page) =>
  page.addInitScript("PublicKeyCredential.isConditionalMediationAvailable = async () => false");
const alert = (page) => page.getByRole("main").getByRole("alert");

test("a mandate has an authenticator app scanned before the app gets a code", async ({
  page,
  context,
  portico,
  app,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const [user, client] = [await newUser(portico), await clientFor(portico, app, { requireMfa: true })];
  await start(page, portico, client);
  await logIn(page, user);
  await page.getByRole("link", { name: "Authenticator app" }).click();
  await enterCode(page, "12345");
  await expect(field(page, "Code")).toHaveAccessibleDescription(/check your phone’s clock/);
  await expectAccessible(page);

  const picture = PNG.sync.read(
    await page.getByRole("img", { name: "QR code" }).screenshot({ caret: "initial" }),
  );
  const secret = new URL(jsQR(picture.data, picture.width, picture.height).data).searchParams.get("secret");
  await expect(page.getByText(secret)).toBeVisible();
  await enterCode(page, totpCode(secret));

  await expect(heading(page)).toHaveText("Save your recovery codes");
  await expectAccessible(page);
  const codes = await page.getByRole("listitem").allTextContents();
  await button(page, "Copy").click();
  expect((await page.evaluate("navigator.clipboard.readText()")).trim().split("\n")).toEqual(codes);
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Download").click()]);
  expect(fs.readFileSync(await download.path(), "utf8")).toContain(codes.join("\n"));
  const codesPage = page.url();
  await link(page, "I have saved them").click();
  await expectCode(page, app);

  await start(page, portico, client, { prompt: "login" });
  await logIn(page, user);
  await expect(heading(page)).toHaveText("Two-step verification");
  await expectAccessible(page);
  await link(page, "Recovery code").click();
  await enterCode(page, codes[0], "Recovery code");
  await expectCode(page, app);

  await context.clearCookies();
  await page.goto(codesPage);
  await expect(heading(page)).toHaveText("Sign in");
});

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("email and SMS codes are added, chosen between, and excused in a remembered browser", async ({
    page,
    portico,
    inbox,
    settings,
  }) => {
    await settings({ smsEnabled: true, rememberBrowserTtl: 30 * 86_400 });
    const [user, phone] = [await newUser(portico), newPhone()];
    await page.goto(`${portico.url}/account/security`);
    await logIn(page, user);
    await link(page, "Add: Email code").click();
    await button(page, "Send code").click();
    await enterCode(page, (await inbox.take(user.email, /code/)).code);
    await link(page, "I have saved them").click();
    await link(page, "Add: Text message").click();
    await field(page, "Phone number").fill("555");
    await button(page, "Send code").click();
    await expect(field(page, "Phone number")).toHaveAccessibleDescription(/^Enter the number/);
    await field(page, "Phone number").fill(phone);
    await button(page, "Send code").click();
    await enterCode(page, (await inbox.take(phone)).code);
    await button(page, "Make default: Text message").click();

    const signInAgain = async () => {
      await button(page, "Sign out").click();
      await link(page, "Sign in again").click();
      await logIn(page, user);
    };
    await signInAgain();
    await inbox.take(phone, /sign-in code/);
    await button(page, "Email code").click();
    await field(page, "Remember this browser for 30 days").check();
    await enterCode(page, (await inbox.take(user.email, /sign-in code/)).code);
    await signInAgain();
    await expect(heading(page)).toHaveText("My apps");
  });

  test("an old session steps up before a change, and the app is removed against a code", async ({
    page,
    portico,
  }) => {
    const user = await personWithTotp(portico);
    await page.goto(`${portico.url}/account/security`);
    await logIn(page, user);
    await enterCode(page, await freshCode(portico, user));
    await expect(heading(page)).toHaveText("Security");
    await ageSessions(portico, user);

    await link(page, "Get new codes").click();
    await expect(heading(page)).toHaveText("Confirm it’s you");
    await enterCode(page, await freshCode(portico, user));
    await button(page, "Get new codes").click();
    const code = await page.getByRole("listitem").first().textContent();
    await link(page, "I have saved them").click();
    await link(page, "Remove: Authenticator app").click();
    await enterCode(page, code);
    await expect(link(page, "Add: Authenticator app")).toBeVisible();
  });
});

test("a passkey is added, named, used without a username, and removed", async ({ page, portico, app }) => {
  await withoutAutofill(page);
  const [user, client, device] = [
    await newUser(portico),
    await clientFor(portico, app),
    await plugInAuthenticator(page),
  ];
  await page.goto(`${portico.url}/account/security`);
  await logIn(page, user);
  await link(page, "Add a passkey").click();
  await field(page, "Name (optional)").fill("Work laptop");
  await button(page, "Create passkey").click();
  await link(page, "I have saved them").click();
  await link(page, "Add a passkey").click();
  await button(page, "Create passkey").click();
  await expect(alert(page)).toContainText("already has a passkey");
  await link(page, "Cancel").click();
  await link(page, "Rename: Work laptop").click();
  await field(page, "Name").fill("<b>Desk</b>");
  await button(page, "Save").click();
  await button(page, "Sign out").click();
  await expect(heading(page)).toHaveText("You are signed out");

  await start(page, portico, client);
  await device.setVerified(false);
  await button(page, "Use a passkey").click();
  await expect(alert(page)).toContainText("canceled or timed out");
  await device.setVerified(true);
  await button(page, "Use a passkey").click();
  await expectCode(page, app);

  await ageSessions(portico, user);
  await page.goto(`${portico.url}/account/security`);
  await link(page, "Remove: <b>Desk</b>").click();
  await button(page, "Use a passkey").click();
  await button(page, "Remove").click();
  await expect(page.getByText("Removed.")).toBeVisible();
  await start(page, portico, client, { prompt: "login" });
  await button(page, "Use a passkey").click();
  await expect(alert(page)).toContainText("belongs to no account");

  await page.evaluate("window.PublicKeyCredential = undefined");
  await button(page, "Use a passkey").click();
  await expect(alert(page).last()).toContainText("does not support passkeys");
});

test("a passkey-only account signs up, and then signs in by autofill", async ({
  page,
  portico,
  app,
  inbox,
  settings,
}) => {
  await settings({ signupMode: "open", passwordlessEnabled: false });
  const [email, client] = [newAddress(), await clientFor(portico, app)];
  await plugInAuthenticator(page);
  await start(page, portico, client);
  await link(page, "Sign up").click();
  await field(page, "Email address").fill(email);
  await button(page, "Use a passkey instead").click();
  await enterCode(page, (await inbox.take(email)).code);
  await button(page, "Create passkey").click();
  await link(page, "I have saved them").click();
  await expectCode(page, app);

  await page.context().clearCookies();
  await start(page, portico, client);
  await expectCode(page, app);

  await page.goto(`${portico.url}/account/security`);
  await page.getByRole("link", { name: "Remove" }).click();
  await button(page, "Remove").click();
  await expect(alert(page)).toContainText("no way to sign in");
});
