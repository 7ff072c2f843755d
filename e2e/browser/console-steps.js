import { expect } from "@playwright/test";
import { newUser } from "../support/flows.js";
import { button, logIn } from "./fixtures.js";

export async function openConsole(page, portico, path, role = "owner") {
  await page.goto(portico.issuer + path);
  await logIn(page, await newUser(portico, { role }));
  await expect(page).toHaveURL(portico.issuer + path);
}

export async function confirm(page, label) {
  await button(page, label).click();
  await button(page.getByRole("alertdialog"), label).click();
}

export const toast = (page) => page.getByRole("status");
export const revealed = (page, what) => page.getByRole("region", { name: `New ${what}` }).locator("code");
