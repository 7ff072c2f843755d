import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const project = (name, include, timeout, globalSetup = []) => ({
  extends: true,
  test: { name, include, testTimeout: timeout, hookTimeout: timeout, globalSetup },
});

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    maxWorkers: 2,
    expect: { poll: { timeout: 20_000 } },
    projects: [
      project("unit", ["{lib,components,scripts}/**/*.test.ts"], 90_000),
      project("protocol", ["e2e/protocol/**/*.test.ts"], 90_000, ["e2e/support/shared-database.js"]),
      project("commands", ["e2e/commands/**/*.test.ts"], 90_000, ["e2e/support/shared-database.js"]),
      project("install", ["e2e/install/**/*.test.ts"], 900_000),
      project("interop", ["e2e/interop/**/*.test.ts"], 90_000, [
        "e2e/interop/require-packages.js",
        "e2e/support/shared-database.js",
      ]),
    ],
  },
});
