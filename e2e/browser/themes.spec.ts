import { expect } from "@playwright/test";
import { newUser } from "../support/flows.js";
import { confirm } from "./console-steps.js";
import { button, clientFor, expectAccessible, field, heading, logIn, start, test } from "./fixtures.js";

const LOGO = {
  name: "logo.svg",
  mimeType: "image/svg+xml",
  buffer: Buffer.from(
    '<svg xmlns="http://www.w3.org/2000/svg" width="88" height="44"><rect width="88" height="44" rx="12" fill="#0a7d55"/></svg>',
  ),
};
const GREEN = "rgb(10, 125, 85)";

test("a theme is made in the studio, previewed, tested by mail, and worn by its client", async ({
  page,
  portico,
  inbox,
  app,
}) => {
  const owner = await newUser(portico, { role: "owner" });
  await page.goto(`${portico.url}/admin/themes`);
  await logIn(page, owner);
  await button(page, "New theme").click();
  await field(page, "Name").fill("Forest");
  await field(page, "Use as the default").uncheck();
  await button(page, "Create theme").click();
  await expect(heading(page)).toHaveText("Forest");
  const themeId = page.url().split("/").pop();

  const preview = page.frameLocator("iframe");
  await expect(preview.locator("h1")).toHaveText("Sign in");
  await field(page, "Accent").fill("#0a7d55");
  await field(page, "Heading").fill("Welcome to {app}");
  await field(page, "Split").check();
  await field(page, "Upload: Logo").setInputFiles(LOGO);
  await expect(preview.locator(".button-primary")).toHaveCSS("background-color", GREEN);
  await expect(preview.locator(".brand-logo")).toHaveCSS("content", /\/api\/assets\//);
  await expect(preview.locator("h1")).toHaveText(/^Welcome to /);
  await field(page, "Upload: Favicon").setInputFiles({ ...LOGO, buffer: Buffer.from("no image") });
  await expect(page.getByText("This is not a PNG")).toBeVisible();
  await field(page, "Upload: Favicon").setInputFiles(LOGO);
  await expect(button(page, "Remove: Favicon")).toBeVisible();
  await field(page, "Muted text").fill("#dddddd");
  await expect(page.getByText(/Muted text on the card has a contrast/)).toBeVisible();
  await field(page, "Muted text").fill("#555555");
  await expectAccessible(page);

  for (const [name, title] of [
    ["Sign up", "Create your account"],
    ["Consent", /^Allow /],
    ["Invitation", /^Join /],
    ["Sign out", "Sign out?"],
  ]) {
    await field(page, "Show").selectOption({ label: name });
    await expect(preview.locator("h1")).toHaveText(title);
  }
  await field(page, "Show").selectOption({ label: "Invitation mail" });
  await field(page, "Phone").check();
  await expect(preview.locator("a")).toHaveCSS("background-color", GREEN);
  await expect(preview.locator("html")).toHaveJSProperty("clientWidth", 375);
  await button(page, "Send a test").click();
  await button(page, "Send").click();
  expect((await inbox.take(owner.email, /invited/)).mail.html).toContain("#0a7d55");

  await field(page, "CSS").fill(".unused { background: url(https://example.com/a.png) }");
  await button(page, "Save").click();
  await expect(field(page, "CSS")).toHaveAccessibleDescription(/^Line 1: url\(\)/);
  await field(page, "CSS").fill(".hosted-header > h1 { text-transform: uppercase }");
  await button(page, "Save").click();
  await expect(page.getByText("All saved")).toBeVisible();

  await button(page, "Duplicate").click();
  await expect(heading(page)).toHaveText("Forest (copy)");
  await confirm(page, "Delete");
  await expect(page.getByRole("link", { name: "Forest" })).toHaveCount(1);
  await expectAccessible(page);

  await start(page, portico, await clientFor(portico, app, { name: "Wiki", themeId }), { prompt: "login" });
  await expect(heading(page)).toHaveText("Welcome to Wiki");
  await expect(heading(page)).toHaveCSS("text-transform", "uppercase");
  await expect(button(page, "Sign in")).toHaveCSS("background-color", GREEN);
  await expect(page.locator("link[rel=icon]")).toHaveAttribute("href", /^\/api\/assets\//);
  await expectAccessible(page);
});

test("the API reference tells an endpoint's fields and permission", async ({ page, portico }) => {
  await page.goto(`${portico.url}/docs/api`);
  const operation = page.getByRole("group").filter({ hasText: "Create a group" });
  await operation.getByText("Create a group").click();
  await expect(operation.getByText("groups:write")).toBeVisible();
  await expect(operation.getByText("members.email")).toBeVisible();
  await expectAccessible(page);
});
