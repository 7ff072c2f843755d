import { test as base, expect } from "@playwright/test";
import { authorization, newClient } from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { openInbox } from "../support/inbox.js";
import { Install, SHORT_LIVED } from "../support/install.js";
import { axeViolations } from "./axe.js";

export const test = base.extend({
  inbox: [
    // Playwright reads a fixture's needs from this pattern.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const inbox = await openInbox();
      await use(inbox);
      await inbox.close();
    },
    { scope: "worker" },
  ],

  /** Changes the tenant's settings for one test. */
  settings: async ({ portico }, use) => {
    const { data: before } = await portico.admin("GET", "/settings");
    await use((changes) => portico.admin("PUT", "/settings", changes));
    await portico.admin("PUT", "/settings", before);
  },

  portico: [
    async ({ inbox }, use) => {
      const portico = await Install.create({ env: inbox.env, command: SHORT_LIVED });
      await portico.start();
      await portico.skipDiskSyncs();
      await use(portico);
      await portico.remove();
    },
    { scope: "worker", timeout: 90_000 },
  ],

  /** An app on another site than the issuer. It shows what it was sent, or else what `pages` holds for the path. */
  // eslint-disable-next-line no-empty-pattern
  app: async ({}, use) => {
    const pages = {};
    const server = await httpServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      const page = pages[request.url.split("?")[0]];
      if (page?.location) return response.writeHead(302, page).end();
      response.setHeader("content-type", page ? "text/html" : "text/plain");
      response.end(page ?? `${request.method} ${request.url} ${body}`);
    });
    await use({ origin: server.origin, callback: `${server.origin}/callback`, pages });
    server.close();
  },

  /** Fails a test in which a script threw or the Content-Security-Policy blocked something. */
  context: async ({ context }, use) => {
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on(
      "console",
      (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()),
    );
    await use(context);
    expect(faults).toEqual([]);
  },
});

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const link = (page, name) => page.getByRole("link", { name, exact: true });
export const heading = (page) => page.getByRole("heading", { level: 1 });
export const field = (page, label) => page.getByLabel(label, { exact: true });

export const clientFor = (portico, app, fields = {}) =>
  newClient(portico, {
    redirectUris: [app.callback],
    postLogoutRedirectUris: [`${app.origin}/bye`],
    ...fields,
  });
export const start = (page, portico, client, overrides = {}) =>
  page.goto(portico.url + authorization(client, overrides).path);
export const expectCode = (page, app) => expect(page).toHaveURL(new RegExp(`^${app.callback}\\?code=`));

export async function enterCode(page, code, label = "Code") {
  await field(page, label).fill(code);
  await page.keyboard.press("Enter");
}

export async function logIn(page, { email, password }) {
  await page.getByLabel(/^Email address/).fill(email);
  await field(page, "Password").fill(password);
  await button(page, "Sign in").click();
}

/** No axe violation and no sideways scrolling, on a phone in the dark and on a desktop in the light. */
export async function expectAccessible(page) {
  for (const [width, colorScheme] of [
    [360, "dark"],
    [1440, "light"],
  ]) {
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ colorScheme });
    // Colours are measured once their transitions have ended.
    await page.evaluate(
      "Promise.allSettled(document.getAnimations().map((animation) => animation.finished))",
    );
    expect(await axeViolations(page), page.url()).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth"), page.url()).toBeLessThanOrEqual(
      width,
    );
  }
}

export async function plugInAuthenticator(page) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send("WebAuthn.enable");
  const options = {
    protocol: "ctap2",
    transport: "internal",
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  const { authenticatorId } = await cdp.send("WebAuthn.addVirtualAuthenticator", { options });
  return {
    setVerified: (isUserVerified) =>
      cdp.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified }),
  };
}
