import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "e2e/browser",
  workers: 2,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  forbidOnly: true,
  reporter: "list",
  use: {
    screenshot: "only-on-failure",
    launchOptions: {
      // `npm test` fills this in, unless Playwright's own Chromium is to be used.
      executablePath: process.env.CHROMIUM_PATH || undefined,
      args: ["--disable-gpu", "--disable-quic"],
    },
  },
});
