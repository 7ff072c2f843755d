import fs from "node:fs";
import { expect, test } from "vitest";
import { installOn } from "../support/operations.js";

test("a start names every wrong variable once, without its secret, and creates nothing", async () => {
  const portico = await installOn();
  const wrong = {
    PORT: "eighty",
    PORTICO_ALLOW_HTTP: "maybe",
    DATABASE_URL: "mysql://root:hunter2@localhost/portico",
    PORTICO_WORKERS: "auto",
    PORTICO_SECRET: "hunter2",
    SMTP_URL: "hunter2",
    MAIL_FROM: "Example",
    PORTICO_LOG_LEVEL: "loud",
  };
  const { code, stderr } = await portico.run(["start"], wrong);
  expect(code).toBe(1);
  expect(stderr.match(/[A-Z_]+(?= must)/g).sort()).toEqual(Object.keys(wrong).sort());
  expect(stderr).not.toContain("hunter2");
  expect(fs.readdirSync(portico.folder)).toEqual([]);
});
