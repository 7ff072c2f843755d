import { expect } from "@playwright/test";
import { httpServer } from "../support/http-server.js";
import { confirm, openConsole, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, link, test } from "./fixtures.js";

const ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg>';

/** As much of an OpenID provider as a connection test meets. */
async function openIdProvider(secret) {
  const server = await httpServer((request, response) => {
    const { origin } = server;
    const isKnown = request.headers.authorization === `Basic ${btoa(`portico:${secret}`)}`;
    const [status, body] = {
      "/.well-known/openid-configuration": [
        200,
        {
          issuer: origin,
          authorization_endpoint: `${origin}/authorize`,
          token_endpoint: `${origin}/token`,
          jwks_uri: `${origin}/keys`,
        },
      ],
      "/keys": [200, { keys: [{ kty: "RSA" }] }],
      "/token": [400, { error: isKnown ? "invalid_grant" : "invalid_client" }],
    }[request.url] ?? [404, {}];
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  return server;
}

test("an admin adds an OpenID provider, tests it, maps a group and deletes it", async ({ page, portico }) => {
  const upstream = await openIdProvider("right");
  const stored = async () => (await portico.admin("GET", "/providers/acme-staff")).data;
  await portico.admin("POST", "/groups", { name: "Platform crew", slug: "platform-crew" });
  await openConsole(page, portico, "/admin/providers");
  await link(page, "New provider").click();
  await page.getByRole("link", { name: /^OpenID Connect/ }).click();
  await expect(page.getByText(`${portico.issuer}/oauth2/callback`)).toBeVisible();
  await field(page, "Issuer URL").fill(upstream.origin);
  await field(page, "Client ID").fill("portico");
  await field(page, "Client secret").fill("wrong");
  await field(page, "Name").fill("Acme staff");
  await field(page, "Create accounts just in time").check();
  await button(page, "Create provider").click();
  await expect(heading(page)).toHaveText("Acme staff");

  const checks = page.getByRole("list", { name: "Checks" }).getByRole("listitem");
  await button(page, "Test connection").click();
  await expect(checks).toHaveText([/^Discovery.*Passed$/, /^Signing keys.*Passed$/, /refused.*Failed$/]);
  await field(page, "Client secret").fill("right");
  await button(page, "Save changes").click();
  await expect(checks).toHaveCount(0);
  await expect(field(page, "Client secret")).toBeEmpty();
  await button(page, "Test connection").click();
  await expect(checks).toHaveText([/Passed$/, /Passed$/, /Passed$/]);

  await link(page, "Who gets in").click();
  await button(page, "Add a group mapping").click();
  await field(page, "Provider’s group of group mapping 1").fill("Platform, EU");
  await button(page, "Save changes").click();
  await expect(page.getByText("Choose a group.")).toBeVisible();
  await expectAccessible(page);
  await field(page, "Target of group mapping 1").selectOption("Platform crew");
  await button(page, "Save changes").click();
  await expect
    .poll(stored)
    .toMatchObject({ jitProvisioning: true, groupMappings: [{ from: "Platform, EU", to: "platform-crew" }] });

  await link(page, "Button").click();
  await field(page, "Button text").fill("Staff sign-in");
  await field(page, "Upload an icon").setInputFiles({
    name: "icon.svg",
    mimeType: "image/svg+xml",
    buffer: Buffer.from(ICON),
  });
  await expect(page.getByRole("figure")).toHaveText("Staff sign-in");
  await expect(page.getByRole("figure").locator("img")).toBeVisible();
  await button(page, "Save changes").click();
  await expect
    .poll(stored)
    .toMatchObject({ buttonText: "Staff sign-in", iconUrl: expect.stringMatching(/^\//) });

  await link(page, "Connection").click();
  await confirm(page, "Deactivate");
  await expect(toast(page)).toHaveText("Provider deactivated");
  await confirm(page, "Delete provider");
  await expect(heading(page)).toHaveText("Providers");
  await expect(page.getByRole("row", { name: /Acme staff/ })).toHaveCount(0);
  upstream.close();
});
