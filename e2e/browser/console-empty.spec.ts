import { expect } from "@playwright/test";
import { dataOf } from "../support/accounts.js";
import { Install, SHORT_LIVED } from "../support/install.js";
import { openConsole } from "./console-steps.js";
import { button, expectAccessible, field, test as shared } from "./fixtures.js";

// The other specs fill the lists of the server that they share.
const test = shared.extend({
  // eslint-disable-next-line no-empty-pattern
  fresh: async ({}, use) => {
    const portico = await Install.create({ command: SHORT_LIVED });
    await portico.start();
    await use(portico);
    await portico.remove();
  },
});

const LISTS = {
  "access-rules": "access rules",
  agents: "agents",
  "api-keys": "API keys",
  apis: "APIs",
  clients: "clients",
  groups: "groups",
  invitations: "invitations",
  providers: "providers",
  provisioning: "SCIM tokens",
  themes: "themes",
  "trusted-issuers": "trusted issuers",
  webhooks: "webhooks",
};

const titleOf = (page, noun) => page.getByRole("heading", { name: `No ${noun} yet` });
const firstStep = (page) => page.locator("a, button").filter({ hasText: /^\w+ your first / });

test("an empty list says what to do first, and offers it to those who may", async ({ page, fresh }) => {
  await openConsole(page, fresh, "/admin");
  for (const [path, noun] of Object.entries(LISTS)) {
    await page.goto(`${fresh.issuer}/admin/${path}`);
    await expect(titleOf(page, noun).locator("+ p")).toHaveText(/^(Add|Create|Invite|Register) /);
    await firstStep(page).click();
    await expect(page.getByRole("heading", { name: /^(New|Invite) / })).toBeVisible();
  }

  await page.goto(`${fresh.issuer}/admin/groups`);
  await firstStep(page).click();
  await field(page, "Name").fill("Support");
  await button(page, "Create group").click();
  await expect(titleOf(page, "members")).toBeVisible();
  await expect(firstStep(page)).toHaveText("Add your first member");
  await expectAccessible(page);

  // The dialog goes away with the empty list, and the secret must not go with it.
  await page.goto(`${fresh.issuer}/admin/provisioning`);
  await firstStep(page).click();
  await field(page, "Name").fill("Okta");
  await button(page, "Create token").click();
  await expect(titleOf(page, "SCIM tokens")).toBeHidden();
  await expect(page.getByRole("region", { name: "New SCIM token" })).toContainText("portico_st_");

  const permissions = ["clients:read", "themes:read"];
  const reader = dataOf(await fresh.admin("POST", "/roles", { name: "Reader", permissions }));
  await page.context().clearCookies();
  await openConsole(page, fresh, "/admin/apis", reader.key);
  for (const path of ["apis", "themes"]) {
    await page.goto(`${fresh.issuer}/admin/${path}`);
    await expect(titleOf(page, LISTS[path])).toBeVisible();
    await expect(firstStep(page)).toHaveCount(0);
  }
});
