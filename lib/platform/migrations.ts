import { hash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { ClientBase } from "pg";
import { errorMessage } from "./errors";

// Prisma's own table, so that its CLI agrees with Portico on what has been applied.
const CREATE_HISTORY = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id VARCHAR(36) PRIMARY KEY,
    checksum VARCHAR(64) NOT NULL,
    finished_at TIMESTAMPTZ,
    migration_name VARCHAR(255) NOT NULL,
    logs TEXT,
    rolled_back_at TIMESTAMPTZ,
    started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
    applied_steps_count INTEGER NOT NULL DEFAULT 0
  )`;

/** A command that only looks must not move the database beyond the release that is serving it. */
export type Migrates = "always" | "if_empty" | "never";

/** Applies what is missing, inside the caller's transaction and lock, and returns the names. */
export async function applyMigrations(
  client: ClientBase,
  folder: string,
  migrates: Migrates,
): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const known = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);

  await client.query(CREATE_HISTORY);
  const history = await client.query<{ name: string }>(
    "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL",
  );
  const applied = history.rows.map((row) => row.name);
  const foreign = applied.find((name) => !known.includes(name));
  if (foreign) {
    throw new Error(
      `The database has the migration ${foreign}, so it belongs to a newer release of Portico or to another application.`,
    );
  }

  const pending = known.filter((name) => !applied.includes(name)).sort();
  if (migrates === "never" && applied.length === 0) throw new Error("This database holds no Portico data.");
  if (migrates !== "always" && applied.length > 0 && pending.length > 0) {
    throw new Error("The database belongs to an older release. Run `portico migrate` first.");
  }
  for (const name of pending) {
    const script = await readFile(join(folder, name, "migration.sql"), "utf8");
    await client.query(script).catch((error: unknown) => {
      throw new Error(`The migration ${name} failed and was undone: ${errorMessage(error)}`);
    });
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), hash("sha256", script), name],
    );
  }
  return pending;
}
