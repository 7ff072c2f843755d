import fs from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { Install, ROOT } from "../../e2e/support/install.js";
import { applyMigrations } from "./migrations";

test("a later release's migration is applied once, and only by a command that may upgrade", async () => {
  const portico = await (await Install.create()).start();
  const client = new pg.Client(portico.databaseUrl());
  onTestFinished(() => client.end().then(() => portico.remove()));
  await client.connect();
  const folder = join(portico.folder, "migrations");
  fs.cpSync(join(ROOT, "prisma/migrations"), folder, { recursive: true });
  fs.mkdirSync(join(folder, "29990101000000_later"));
  fs.writeFileSync(join(folder, "29990101000000_later/migration.sql"), "CREATE TABLE later ()");

  await expect(applyMigrations(client, folder, "if_empty")).rejects.toThrow("older release");
  expect(await applyMigrations(client, folder, "always")).toEqual(["29990101000000_later"]);
  expect(await applyMigrations(client, folder, "if_empty")).toEqual([]);
});
