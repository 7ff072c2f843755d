// Apache's mod_auth_openidc as the app, with the configuration of docs/logout.md.
import { afterAll, expect, test } from "vitest";
import { dataOf } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { newClient, newUser, random } from "../support/flows.js";
import { freePort } from "../support/install.js";
import { servePortico } from "../support/served.js";
import { startApache } from "./apache.js";

const portico = await servePortico();
const port = await freePort();
const origin = `http://127.0.0.1:${port}`;
const client = await newClient(portico, {
  redirectUris: [`${origin}/oidc`],
  backchannelLogoutUri: `${origin}/oidc?logout=backchannel`,
});
const apache = await startApache(
  port,
  `OIDCProviderMetadataURL ${portico.issuer}/.well-known/openid-configuration
   OIDCClientID ${client.id}
   OIDCClientSecret ${client.secret}
   OIDCRedirectURI ${origin}/oidc
   OIDCCryptoPassphrase ${random()}
   OIDCScope "openid profile email"
   OIDCPKCEMethod S256
   OIDCSessionType server-cache
   <Location />
     AuthType openid-connect
     Require valid-user
   </Location>
   Header set X-Email %{OIDC_CLAIM_email}e`,
);
afterAll(() => apache.stop());

/** One browser, with its cookies at Apache and at Portico. */
async function signIn({ email, password }) {
  // The module answers 401, and does not redirect, unless a request asks for a page.
  const atApache = new Agent({ issuer: origin, url: origin }, { accept: "text/html" });
  const atPortico = new Agent(portico);
  const login = await atPortico.open((await atApache.open("/page")).url);
  const page = await atApache.open((await atPortico.submit(login, { email, password })).url);
  expect(page, apache.log()).toMatchObject({ status: 200, html: "Behind Apache" });
  return { page, atApache, atPortico };
}

test("Apache signs in, and is signed out over the back channel when the session ends elsewhere", async () => {
  const user = await newUser(portico);
  const [first, second] = [await signIn(user), await signIn(user)];
  expect(first.page.response.headers.get("x-email")).toBe(user.email);

  dataOf(await second.atPortico.auth("sessions/revoke-others"));
  await expect
    .poll(async () => dataOf(await portico.admin("GET", `/clients/${client.id}/logouts`)))
    .toMatchObject([{ status: "delivered", attempts: 1 }]);

  const { url } = await first.atApache.open("/page");
  expect(url.origin + url.pathname).toBe(`${portico.issuer}/api/oidc/authorize`);
  expect((await first.atPortico.open(url)).url.pathname).toBe("/login");
  // The token names one session, so the same person's other browser stays in.
  expect((await second.atApache.open("/page")).html).toBe("Behind Apache");
});
