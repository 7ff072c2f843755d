import { defineConfig } from "@playwright/test";

// The console's areas have a command of their own, which keeps `npm test` short.
const CONSOLE_AREAS = /console-.*\.spec\.ts/;

export default defineConfig({
  testDir: "e2e/browser",
  projects: [
    { name: "hosted", testIgnore: CONSOLE_AREAS },
    { name: "console", testMatch: CONSOLE_AREAS },
  ],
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
      args: [
        "--disable-gpu",
        "--disable-quic",
        // Here, since a spec with launch options of its own would get a new worker, browser and server.
        "--host-resolver-rules=MAP id.example localhost",
        // No page lives long enough to repay the optimizing compilers.
        "--js-flags=--no-opt --no-maglev",
      ],
    },
  },
});
