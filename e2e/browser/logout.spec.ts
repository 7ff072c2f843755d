// The Front-Channel Logout and Session Management plans, with oidc-client-ts as the app.
import { expect } from "@playwright/test";
import { browserApp } from "../support/browser-app.js";
import { newUser } from "../support/flows.js";
import { test as base, button, heading, logIn, start } from "./fixtures.js";

const test = base.extend({
  newApp: async ({ portico }, use) => {
    const apps = [];
    await use(async (options) => {
      apps.push(await browserApp(portico, options));
      return apps.at(-1);
    });
    for (const app of apps) app.close();
  },
});

const SAME_SITE = { host: "localhost" };

const discover = async (portico) => (await fetch(`${portico.url}/.well-known/openid-configuration`)).json();
const storedUser = (page) => page.evaluate("manager.getUser()");

/** Without a `user`, the browser is signed in to Portico already. Gives what the library stored. */
async function signIn(page, app, user = undefined) {
  await page.goto(`${app.origin}/start`);
  await page.evaluate("void manager.signinRedirect()");
  if (user) await logIn(page, user);
  await page.waitForURL(`${app.origin}/`);
  return storedUser(page);
}

async function signOut(page) {
  await page.evaluate(`void manager.signoutRedirect({ state: "for now" })`);
  await expect(heading(page)).toHaveText("Goodbye for now");
}

/** Embeds the check-session frame in the page, and gives its answer to each message. */
async function askFrame(page, portico, ...messages) {
  const { check_session_iframe: src } = await discover(portico);
  return page.evaluate(
    async ({ src, messages }) => {
      const frame = Object.assign(document.createElement("iframe"), { src });
      await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
      const answers = [];
      for (const message of messages) {
        frame.contentWindow.postMessage(message, new URL(src).origin);
        const { data } = await new Promise<MessageEvent>((resolve) => (window.onmessage = resolve));
        answers.push(data);
      }
      return answers;
    },
    { src, messages },
  );
}

test("oidcc-frontchannel-logout-discovery-endpoint-verification", async ({ portico }) => {
  expect(await discover(portico)).toMatchObject({
    frontchannel_logout_supported: true,
    frontchannel_logout_session_supported: true,
    end_session_endpoint: `${portico.issuer}/api/oidc/end-session`,
  });
});

test("oidcc-frontchannel-rp-initiated-logout", async ({ page, portico, newApp }) => {
  const [app, unused] = [await newApp(), await newApp()];
  const { profile } = await signIn(page, app, await newUser(portico));
  await signOut(page);
  expect(app.logouts).toEqual([{ from: "portico", iss: portico.issuer, sid: profile.sid }]);
  expect(unused.logouts).toEqual([]);

  await start(page, portico, app.client, { prompt: "none", redirect_uri: `${app.origin}/silent` });
  await expect(page).toHaveURL(/\/silent\?error=login_required/);
});

test("apps are told in parallel, and one that hangs does not keep the browser", async ({
  page,
  portico,
  newApp,
}) => {
  const [hanging, healthy] = [await newApp(), await newApp(SAME_SITE)];
  await signIn(page, hanging, await newUser(portico));
  await signIn(page, healthy);
  // Neither answers before the other has been called, in whichever order they come.
  const hangingWasCalled = new Promise<void>((called) => {
    hanging.beforeLogout = () => new Promise(() => called());
  });
  healthy.beforeLogout = () => hangingWasCalled;

  await page.goto(`${hanging.origin}/`);
  await signOut(page);
  expect([hanging.logouts.length, healthy.logouts.length]).toEqual([1, 1]);
  await page.goto(`${healthy.origin}/`);
  expect(await storedUser(page)).toBeNull();
});

test("a logout without a hint tells the apps once it is confirmed", async ({ page, portico, newApp }) => {
  const app = await newApp();
  const { profile } = await signIn(page, app, await newUser(portico));
  await page.evaluate("manager.removeUser()");
  await page.evaluate(`void manager.signoutRedirect({ state: "for now" })`);
  await expect(button(page, "Sign out")).toBeVisible();
  expect(app.logouts).toEqual([]);

  await button(page, "Sign out").click();
  await expect(heading(page)).toHaveText("Goodbye for now");
  expect(app.logouts).toMatchObject([{ sid: profile.sid }]);
});

test("a logout reaches the apps even if the session has ended elsewhere", async ({
  page,
  portico,
  newApp,
}) => {
  const [app, user] = [await newApp(SAME_SITE), await newUser(portico)];
  const { profile, session_state } = await signIn(page, app, user);
  const message = `${app.client.id} ${session_state}`;
  await portico.admin("POST", `/users/${user.id}/sessions/revoke`);
  // Any page could send the browser there without a hint.
  await page.goto(`${portico.url}/api/oidc/end-session`);
  await page.goto(app.origin);
  expect([app.logouts, await askFrame(page, portico, message)]).toEqual([[], ["unchanged"]]);

  await signOut(page);
  expect(app.logouts).toMatchObject([{ sid: profile.sid }]);
  expect(await askFrame(page, portico, message)).toEqual(["changed"]);
});

test("oidcc-session-management-discovery-endpoint-verification", async ({ portico }) => {
  expect(await discover(portico)).toMatchObject({
    check_session_iframe: `${portico.issuer}/api/oidc/check-session`,
    end_session_endpoint: `${portico.issuer}/api/oidc/end-session`,
  });
});

test("oidcc-session-management-rp-initiated-logout", async ({ page, portico, newApp }) => {
  const app = await newApp(SAME_SITE);
  const { session_state } = await signIn(page, app, await newUser(portico));
  const message = `${app.client.id} ${session_state}`;
  expect(await askFrame(page, portico, message)).toEqual(["unchanged"]);
  await signOut(page);
  expect(await askFrame(page, portico, message)).toEqual(["changed"]);
});

test("the frame answers a malformed message or another origin with error", async ({
  page,
  portico,
  newApp,
}) => {
  const [app, other] = [await newApp(SAME_SITE), await newApp(SAME_SITE)];
  const { session_state } = await signIn(page, app, await newUser(portico));
  const message = `${app.client.id} ${session_state}`;
  const faulty = ["", app.client.id, `${app.client.id} x`, `${other.client.id} ${session_state}`, null, {}];
  expect(await askFrame(page, portico, ...faulty)).toEqual(faulty.map(() => "error"));

  // Signing in to a second app changes nothing for the first.
  await signIn(page, other);
  expect(await askFrame(page, portico, message)).toEqual(["error"]);
  await page.goto(app.origin);
  expect(await askFrame(page, portico, message)).toEqual(["unchanged"]);
});

test("the frame answers error where third-party cookies are blocked", async ({ page, portico, newApp }) => {
  const [sameSite, crossSite] = [await newApp(SAME_SITE), await newApp()];
  const cdp = await page.context().newCDPSession(page);
  await cdp.send("Network.enable");
  // Whether Chromium blocks them by itself differs between its releases.
  await cdp.send("Network.setCookieControls", { enableThirdPartyCookieRestriction: true });

  const first = await signIn(page, sameSite, await newUser(portico));
  expect(await askFrame(page, portico, `${sameSite.client.id} ${first.session_state}`)).toEqual([
    "unchanged",
  ]);
  const second = await signIn(page, crossSite);
  expect(await askFrame(page, portico, `${crossSite.client.id} ${second.session_state}`)).toEqual(["error"]);
});

test("the frame is the same for everyone, cacheable, and sets no cookie", async ({
  page,
  portico,
  newApp,
}) => {
  const { check_session_iframe: url } = await discover(portico);
  await signIn(page, await newApp(), await newUser(portico));
  const [signedIn, anonymous] = [await page.request.get(url), await fetch(url)];
  expect(await signedIn.text()).toBe(await anonymous.text());
  for (const headers of [signedIn.headers(), Object.fromEntries(anonymous.headers)]) {
    expect(headers["cache-control"]).toBe("public, max-age=86400");
    expect(headers).not.toHaveProperty("set-cookie");
  }
});

test("monitorSession outlasts a new sign-in, and reports a logout", async ({ page, portico, newApp }) => {
  const [app, user] = [await newApp({ ...SAME_SITE, monitorSession: true }), await newUser(portico)];
  const { session_state } = await signIn(page, app, user);

  const tab = await page.context().newPage();
  await start(tab, portico, app.client, { prompt: "login", redirect_uri: `${app.origin}/silent` });
  await logIn(tab, user);
  await tab.waitForURL(`${app.origin}/silent?*`);
  expect(await askFrame(tab, portico, `${app.client.id} ${session_state}`)).toEqual(["unchanged"]);

  // This call shows no front-channel page, so the frame alone can tell the app.
  await page.request.post(`${portico.url}/api/auth/logout`, { headers: { origin: portico.issuer } });
  await expect(heading(page)).toHaveText("Signed out elsewhere");
});
