import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { PASSWORD } from "../support/flows.js";
import { freePort, Install, ROOT } from "../support/install.js";
import { button, expectAccessible, field, heading, link, logIn, test } from "./fixtures.js";

const owner = { email: "owner@example.com", password: PASSWORD };
let portico;
let ownApp;

test.beforeEach(async () => {
  portico = await (await Install.create({ env: { PORTICO_ADMIN_TOKEN: undefined } })).start();
});

test.afterEach(async () => {
  ownApp?.kill();
  await portico.remove();
});

async function setUpAndTryDemo(page, check) {
  await page.goto(portico.setupLink);
  await check(page);
  await field(page, "Your name").fill("First Owner");
  await field(page, "Email address").fill(owner.email);
  await field(page, "Password").fill(owner.password);
  await button(page, "Create account").click();
  await expect(heading(page)).toHaveText("Overview");
  await check(page);

  await page.getByRole("link", { name: "Open the demo app" }).click();
  await expect(heading(page)).toHaveText("Try a real sign-in");
  await check(page);
  await button(page, "Sign in with Portico").click();
  await expect(heading(page)).toHaveText("Sign in to Demo app");
  await logIn(page, owner);
  await expect(heading(page)).toHaveText("Signed in as First Owner");
  await expect(page.getByRole("definition").filter({ hasText: owner.email })).toBeVisible();
  await check(page);
}

test("a new user sets up, signs in to the demo, and then to an app of their own", async ({ page }) => {
  test.slow();
  await setUpAndTryDemo(page, expectAccessible);

  await page.goto(`${portico.url}/admin/clients`);
  await expectAccessible(page);
  await link(page, "Register your first app").click();
  const origin = `http://localhost:${await freePort()}`;
  await field(page, "Name").fill("My app");
  await field(page, "Redirect URIs").fill(`${origin}/callback`);
  await button(page, "Create client").click();

  // The app is exactly what the client's page says to paste.
  for (const file of [".env", "app.mjs"]) {
    const snippet = page.getByRole("figure", { name: `${file} for openid-client` }).locator("pre");
    portico.write(file, await snippet.textContent());
  }
  await expectAccessible(page);
  fs.symlinkSync(join(ROOT, "node_modules"), join(portico.folder, "node_modules"));
  ownApp = spawn(process.execPath, ["--env-file=.env", "app.mjs"], {
    cwd: portico.folder,
    stdio: ["ignore", "pipe", "inherit"],
  });
  await once(ownApp.stdout, "data");

  await page.context().clearCookies();
  await page.goto(origin);
  await expect(heading(page)).toHaveText("Sign in to My app");
  await logIn(page, owner);
  await expect(page.locator("body")).toContainText(`"email": "${owner.email}"`);
});

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("setup, the demo, single sign-on and logout all work", async ({ page }) => {
    await setUpAndTryDemo(page, () => undefined);
    await button(page, "Leave the demo").click();
    await button(page, "Reuse my current session").click();
    await expect(heading(page)).toHaveText("Signed in as First Owner");

    await button(page, "Sign out of Portico").click();
    await button(page, "Reuse my current session").click();
    await expect(heading(page)).toHaveText("Sign in to Demo app");

    // With one tenant, someone who opens 127.0.0.1 is taken to the issuer.
    await page.goto(`http://127.0.0.1:${portico.port}/login`);
    await logIn(page, owner);
    await expect(page).toHaveURL(`${portico.issuer}/admin`);
  });
});
