import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const project = (name, include, timeout) => ({
  extends: true,
  test: { name, include, testTimeout: timeout, hookTimeout: timeout },
});

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    maxWorkers: 2,
    expect: { poll: { timeout: 20_000 } },
    projects: [
      project("unit", ["{lib,components,scripts}/**/*.test.ts"], 90_000),
      project("protocol", ["e2e/protocol/**/*.test.ts"], 90_000),
      project("install", ["e2e/install/**/*.test.ts"], 900_000),
    ],
  },
});
