import { expect } from "@playwright/test";
import { openConsole, revealed, toast } from "./console-steps.js";
import { button, expectAccessible, field, heading, test } from "./fixtures.js";

async function addProvider(portico, { origin }, slug, name) {
  const { data } = await portico.admin("POST", "/providers", {
    type: "oauth2",
    slug,
    name,
    clientId: "portico",
    clientSecret: "a-secret-for-the-test",
    authorizationUrl: `${origin}/authorize`,
    tokenUrl: `${origin}/token`,
    userinfoUrl: `${origin}/userinfo`,
  });
  return data;
}

test("an admin puts an app behind the gateway, and chooses its providers", async ({ page, portico, app }) => {
  await openConsole(page, portico, "/admin/clients/new");
  await field(page, "Name").fill("Team wiki");
  await field(page, "App without sign-in (gateway)").check();
  await field(page, "App address").fill("wiki");
  await button(page, "Create client").click();
  await expect(page.getByText("Enter the app’s full address")).toBeVisible();

  await field(page, "App address").fill(" https://Wiki.example.com/start?page=1 ");
  await button(page, "Create client").click();
  await expect(heading(page)).toHaveText("Team wiki");
  const nginx = page.getByRole("figure", { name: /for nginx$/ });
  await expect(nginx).toContainText("auth_request");
  await expect(nginx).toContainText("wiki.example.com");
  await expect(page.getByRole("button", { name: /^Copy .* for (nginx|Caddy|Traefik)$/ })).toHaveCount(3);
  await expect(revealed(page, "client secret")).toBeHidden();
  await expectAccessible(page);

  const path = `/clients/${page.url().split("/").pop()}`;
  const stored = async () => (await portico.admin("GET", path)).data;
  expect(await stored()).toMatchObject({
    redirectUris: ["https://wiki.example.com/_portico/callback"],
    grantTypes: ["authorization_code"],
    allowedScopes: ["openid", "profile", "email", "groups", "roles"],
    allowedProviders: null,
  });

  const providers = [
    await addProvider(portico, app, "staff", "Staff directory"),
    await addProvider(portico, app, "partners", "Partner login"),
  ];
  try {
    await portico.admin("PUT", path, { allowedProviderTokens: ["not-added-yet"] });
    await page.goto(`${portico.issuer}/admin${path}?tab=settings`);
    const list = (name) => page.getByRole("group", { name, exact: true });
    await expect(button(page, "Save changes")).toBeEnabled();
    await field(page, "Only those I choose").check();
    await field(list("Allowed providers"), "Partner login").uncheck();
    await field(list("Allowed provider tokens"), "Staff directory").check();
    await expectAccessible(page);
    await button(page, "Save changes").click();
    await expect(toast(page)).toHaveText("Changes saved");
    expect(await stored()).toMatchObject({
      allowedProviders: ["staff"],
      allowedProviderTokens: ["not-added-yet", "staff"],
    });

    await field(page, "All providers").check();
    await button(page, "Save changes").click();
    await expect.poll(async () => (await stored()).allowedProviders).toBeNull();
  } finally {
    // The server goes on to other tests, whose login pages have no providers.
    for (const { id } of providers) await portico.admin("DELETE", `/providers/${id}`);
  }
});
