import { expect } from "@playwright/test";
import { authorization, newClient, newUser, PASSWORD } from "../support/flows.js";
import {
  button,
  clientFor,
  expectAccessible,
  expectCode,
  field,
  heading,
  link,
  logIn,
  start,
  test,
} from "./fixtures.js";

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? "with JavaScript" : "without JavaScript", () => {
    test.use({ javaScriptEnabled });

    test("login, consent and logout", async ({ page, portico, app }) => {
      const user = await newUser(portico);
      const client = await clientFor(portico, app, { name: "<b>Notes</b>", firstParty: false });
      await start(page, portico, client);
      await logIn(page, { ...user, password: "not my password" });
      await expect(field(page, "Password")).toHaveAccessibleDescription(/not correct/);
      await expect(field(page, "Email address or username")).toHaveValue(user.email);

      // The keyboard alone is enough from here.
      await expect(field(page, "Password")).toBeFocused();
      await page.keyboard.type(user.password);
      await page.keyboard.press("Enter");
      await expect(heading(page)).toHaveText("Allow <b>Notes</b> to use your account?");
      await button(page, "Allow").click();
      await expectCode(page, app);

      const logout = new URLSearchParams({
        client_id: client.id,
        post_logout_redirect_uri: `${app.origin}/bye`,
        state: "s",
      });
      await page.goto(`${portico.url}/api/oidc/end-session?${logout}`);
      await button(page, "Sign out").click();
      await expect(page).toHaveURL(`${app.origin}/bye?state=s`);
      await start(page, portico, client);
      await expect(heading(page)).toHaveText("Sign in to <b>Notes</b>");
    });

    test("form_post reaches the app as a POST", async ({ page, portico, app }) => {
      await start(page, portico, await clientFor(portico, app), { response_mode: "form_post" });
      await logIn(page, await newUser(portico));
      if (!javaScriptEnabled) await button(page, "Continue").click();
      await expect(page.locator("body")).toContainText(/^POST \/callback code=[\w-]{43}&state=.+&iss=/);
    });

    test("Back after signing in leads on to the app", async ({ page, portico, app }) => {
      await start(page, portico, await clientFor(portico, app));
      await logIn(page, await newUser(portico));
      await expectCode(page, app);
      await page.goBack();
      await link(page, "Continue to Wiki").click();
      await expect(page).toHaveURL(`${app.origin}/`);
    });
  });
}

test("two tabs for two apps both finish, each at its own app", async ({ context, portico, app }) => {
  const user = await newUser(portico);
  const tabs = [await context.newPage(), await context.newPage()];
  for (const [index, tab] of tabs.entries()) {
    await start(tab, portico, await newClient(portico, { redirectUris: [`${app.origin}/app-${index}`] }));
  }
  for (const [index, tab] of tabs.entries()) {
    await logIn(tab, user);
    await expect(tab).toHaveURL(new RegExp(`/app-${index}\\?code=`));
  }
});

test("the app's own redirect after the callback is not blocked", async ({ page, portico, app }) => {
  const elsewhere = app.origin.replace("127.0.0.1", "localhost");
  app.pages["/callback"] = { location: `${elsewhere}/home` };
  await start(page, portico, await clientFor(portico, app));
  await logIn(page, await newUser(portico));
  await expect(page).toHaveURL(`${elsewhere}/home`);
});

test("a POST from another site sees the session, for authorize and for logout", async ({
  page,
  portico,
  app,
}) => {
  const client = await clientFor(portico, app);
  await start(page, portico, client);
  await logIn(page, await newUser(portico));
  await expectCode(page, app);

  async function postFromApp(path, params) {
    const inputs = [...params].map(([name, value]) => `<input name="${name}" value="${value}">`).join("");
    app.pages["/form"] =
      `<form method="post" action="${portico.url}${path}">${inputs}<button>Go</button></form>`;
    await page.goto(`${app.origin}/form`);
    await button(page, "Go").click();
  }
  await postFromApp("/api/oidc/authorize", authorization(client, { prompt: "none" }).params);
  await expectCode(page, app);
  await postFromApp("/api/oidc/end-session", new URLSearchParams({ client_id: client.id }));
  await expect(heading(page)).toHaveText("Sign out?");
});

test("a browser app calls discovery, token, userinfo and revoke from its own origin", async ({
  page,
  portico,
  app,
}) => {
  const [user, client] = [await newUser(portico), await clientFor(portico, app, { clientType: "public" })];
  const request = authorization(client);
  await page.goto(portico.url + request.path);
  await logIn(page, user);
  await expectCode(page, app);

  const redemption = {
    ...request.redemption,
    client_id: client.id,
    code: new URL(page.url()).searchParams.get("code"),
  };
  const seen = await page.evaluate(
    async ({ issuer, redemption }) => {
      const call = async (url, init = {}) => (await fetch(url, init)).json();
      const post = (url, fields) => call(url, { method: "POST", body: new URLSearchParams(fields) });
      const metadata = await call(`${issuer}/.well-known/openid-configuration`);
      const { access_token } = await post(metadata.token_endpoint, redemption);
      const userinfo = () =>
        call(metadata.userinfo_endpoint, { headers: { authorization: `Bearer ${access_token}` } });
      const { email } = await userinfo();
      await post(metadata.revocation_endpoint, { client_id: redemption.client_id, token: access_token });
      return [email, (await userinfo()).error];
    },
    { issuer: portico.issuer, redemption },
  );
  expect(seen).toEqual([user.email, "invalid_token"]);
});

test("the password can be shown", async ({ page, portico }) => {
  await page.goto(`${portico.url}/login`);
  await button(page, "Show password").click();
  await expect(field(page, "Password")).toHaveAttribute("type", "text");
});

test("every hosted page is accessible", async ({ page, portico, app }) => {
  test.slow();
  const user = await newUser(portico, { requirePasswordReset: true, name: "W".repeat(120) });
  const client = await clientFor(portico, app, { firstParty: false });
  async function check(title) {
    await expect(heading(page)).toHaveText(title);
    await expectAccessible(page);
  }

  await start(page, portico, client);
  await button(page, "Sign in").click();
  await expect(field(page, "Email address or username")).toHaveAccessibleDescription("Fill in this field.");
  await check("Sign in to Wiki");
  await logIn(page, user);
  await check("Choose a new password");
  await field(page, "New password").fill(`${PASSWORD}!`);
  await button(page, "Save password").click();
  await check("Allow Wiki to use your account?");
  await button(page, "Deny").click();
  await expect(page).toHaveURL(/error=access_denied/);

  for (const [path, title] of [
    [
      authorization(client, { redirect_uri: `https://app.example/${"long".repeat(40)}` }).path,
      "This request cannot be completed",
    ],
    ["/login?attempt=gone", "This sign-in has expired"],
    ["/reset-password?token=gone", "This link no longer works"],
    ["/nowhere", "Page not found"],
    ["/admin", "My apps"],
    ["/logout", "Sign out?"],
  ]) {
    await page.goto(portico.url + path);
    await check(title);
  }
  await button(page, "Sign out").click();
  await check("You are signed out");
});
