import { expect } from "@playwright/test";
import { dataOf } from "../support/accounts.js";
import { authorization, newUser, random, token } from "../support/flows.js";
import { oidcUpstream } from "../support/oidc-upstream.js";
import { newWallet } from "../support/wallet.js";
import {
  test as base,
  button,
  clientFor,
  expectAccessible,
  expectCode,
  field,
  heading,
  link,
  logIn,
} from "./fixtures.js";

const test = base.extend({
  upstream: async ({ portico }, use) => {
    const upstream = await oidcUpstream(portico, "acme");
    const settings = { jitProvisioning: true, upstreamLogout: true, allowedAdditionalScopes: ["calendar"] };
    dataOf(await portico.admin("POST", "/providers", { ...upstream.fields, ...settings }));
    await use(upstream);
    await portico.admin("DELETE", "/providers/acme");
    upstream.close();
  },
});

const newLogin = () => `uma${random(6).toLowerCase()}`;

async function signInUpstream(page, login) {
  await field(page, "Login").fill(login);
  await button(page, "Go on").click();
}

test("a newcomer signs in at the provider, the app gets its token, and a logout ends both sessions", async ({
  page,
  portico,
  app,
  upstream,
}) => {
  const client = await clientFor(portico, app, { firstParty: false, allowedProviderTokens: ["acme"] });
  const request = authorization(client, { additional_scopes: "calendar" });
  await page.goto(portico.url + request.path);
  await button(page, "Continue with Acme ID").click();
  await signInUpstream(page, newLogin());
  await expect(page.getByText("Use your Acme ID account")).toContainText("calendar");
  await button(page, "Allow").click();
  await expectCode(page, app);

  const { body } = await token(portico, client, {
    ...request.redemption,
    code: new URL(page.url()).searchParams.get("code"),
  });
  const bearing = (value) => ({ headers: { authorization: `Bearer ${value}` } });
  const brokered = await fetch(`${portico.url}/api/provider-tokens/acme`, {
    method: "POST",
    ...bearing(body.access_token),
  });
  const { accessToken } = dataOf(await brokered.json());
  expect(await (await fetch(`${upstream.origin}/me`, bearing(accessToken))).json()).toMatchObject({
    calendar: "busy",
  });

  await page.goto(`${portico.url}/account/privacy`);
  await button(page, "Revoke: Wiki uses your Acme ID account").click();
  await expect(page.getByText("The app no longer has access.")).toBeVisible();

  const query = new URLSearchParams({
    id_token_hint: body.id_token,
    post_logout_redirect_uri: `${app.origin}/bye`,
  });
  await page.goto(`${portico.url}/api/oidc/end-session?${query}`);
  await button(page, "Sign out here too").click();
  await expect(page).toHaveURL(`${app.origin}/bye`);
  await page.goto(`${portico.url}/oauth2/login?provider=acme`);
  await expect(field(page, "Login")).toBeVisible();
});

test("a matching address is linked after its password, and the portal unlinks and links again", async ({
  page,
  portico,
  upstream,
}) => {
  const login = newLogin();
  const user = await newUser(portico, { email: `${login}@upstream.example` });
  await page.goto(`${portico.url}/account/security`);
  await expectAccessible(page);
  await button(page, `Continue with ${upstream.fields.name}`).click();
  await signInUpstream(page, login);
  await expect(heading(page)).toHaveText("Link your accounts");
  await logIn(page, user);

  await link(page, "Unlink: Acme ID").click();
  await button(page, "Unlink").click();
  await button(page, "Link: Acme ID").click();
  await signInUpstream(page, login);
  await expect(page.getByText("The account is linked.")).toBeVisible();
  await expect(link(page, "Unlink: Acme ID")).toBeVisible();
});

test("a popup tells the app that opened it, and closes", async ({ page, portico, app, upstream }) => {
  await clientFor(portico, app);
  const query = new URLSearchParams({ provider: upstream.fields.slug, mode: "popup", origin: app.origin });
  app.pages["/"] =
    `<h1></h1><button onclick="window.open('${portico.url}/oauth2/login?${query}')">Open</button>
    <script>onmessage = ({ data }) => (document.querySelector("h1").textContent = JSON.stringify(data))</script>`;
  await page.goto(app.origin);
  const [popup] = await Promise.all([page.waitForEvent("popup"), button(page, "Open").click()]);
  await field(popup, "Login").fill(newLogin());
  await Promise.all([
    popup.waitForEvent("close"),
    popup.evaluate("void setTimeout(() => document.forms[0].submit())"),
  ]);
  await expect(heading(page)).toHaveText(`{"type":"portico:sign-in","success":true,"provider":"acme"}`);
});

test("the wallet button signs in with a wallet that registers itself", async ({
  page,
  portico,
  settings,
}) => {
  await settings({ solanaEnabled: true, signupMode: "open" });
  const { address, signIn } = newWallet();
  await page.exposeFunction("signInWallet", (input) => {
    const { account, signedMessage, signature } = signIn(input);
    const bytesOf = (base64) => [...Buffer.from(base64, "base64")];
    return { account, signedMessage: bytesOf(signedMessage), signature: bytesOf(signature) };
  });
  await page.goto(`${portico.url}/login?returnTo=/account/security`);
  await button(page, "Continue with a Solana wallet").click();
  await expect(page.getByText("No Solana wallet was found")).toBeVisible();

  await page.evaluate(`dispatchEvent(new CustomEvent("wallet-standard:register-wallet", {
    detail: ({ register }) => register({ name: "Test", features: { "solana:signIn": { signIn: async (input) => [await signInWallet(input)] } } }),
  }))`);
  await button(page, "Continue with a Solana wallet").click();
  await expect(page.getByText(address)).toBeVisible();
});
