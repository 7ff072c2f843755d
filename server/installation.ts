import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "pg";
import { withConnection } from "@/lib/operations/connection";
import type { Config } from "@/lib/platform/config";
import { createQueues } from "@/lib/platform/jobs";
import type { Migrates } from "@/lib/platform/migrations";
import { type OpenRuntime, openRuntime } from "@/lib/platform/open-runtime";
import { JOBS } from "@/lib/upkeep/jobs";
import { clusterDirOf, openDataDir } from "./embedded/data-dir";
import { openEmbeddedDatabase } from "./embedded/embedded-database";
import { settleRotation } from "./embedded/secret-file";
import { PACKAGE_ROOT } from "./package-root";
import { onStopSignal } from "./signals";

/** How long an interrupted command waits for the embedded database to stop. */
const INTERRUPT_PATIENCE_MS = 15_000;

const CLOSE_PATIENCE_MS = 8000;

export const MIGRATIONS_FOLDER = join(PACKAGE_ROOT, "prisma/migrations");

interface Use {
  /** Runs the job queue's schedule. */
  serving?: boolean;
  migrates: Migrates;
  /** Leaves even an interrupted rotation of the secret as it is. */
  looksOnly?: boolean;
  /** For work that can be done while the embedded database starts. */
  onLaunch?: () => void;
}

async function openDatabase(config: Config, { serving, migrates, looksOnly, onLaunch }: Use) {
  const { databaseUrl, secret } = config;
  if (databaseUrl && secret) return { url: databaseUrl, secret, close: () => Promise.resolve() };

  // A command that is run from the wrong folder must not quietly work on a new, empty install.
  if (!existsSync(clusterDirOf(config))) {
    if (migrates === "never") {
      throw new Error(
        `There is no data in ${config.dataDir}. Run this where Portico runs, or set PORTICO_DATA_DIR.`,
      );
    }
    if (!serving) console.log(`Creating a new database in ${config.dataDir}`);
  }
  const dataDir = openDataDir(config);
  const embedded = await openEmbeddedDatabase(dataDir, onLaunch);
  try {
    const stored = await settleRotation(dataDir.path, embedded.url, { looksOnly });
    return { ...embedded, secret: secret ?? stored ?? dataDir.secret };
  } catch (error) {
    await embedded.close();
    throw error;
  }
}

function openUntilInterrupted(config: Config, use: Use) {
  // Leaving drops the connections, which rolls back whatever has not committed.
  onStopSignal((exitCode) => {
    const closing = opening.then(({ close }) => close()).catch(() => undefined);
    void Promise.race([closing, sleep(INTERRUPT_PATIENCE_MS)]).then(() => process.exit(exitCode));
  });
  const opening = openDatabase(config, use);
  return opening;
}

/** Runs `work` with one connection to the database as it is: nothing is migrated, and there is no runtime. */
export async function withDatabase<Result>(
  config: Config,
  { mayCreate = false, looksOnly = false },
  work: (client: Client, secret: string) => Promise<Result>,
): Promise<Result> {
  const database = await openUntilInterrupted(config, {
    migrates: mayCreate ? "always" : "never",
    looksOnly,
  });
  try {
    return await withConnection(database.url, (client) => work(client, database.secret));
  } finally {
    await database.close();
  }
}

/** Runs `work` with a migrated database and the runtime in place, and closes both whatever happens. */
export async function withInstallation<Result>(
  config: Config,
  use: Use,
  work: (opened: Pick<OpenRuntime, "appliedMigrations">) => Promise<Result> | Result,
): Promise<Result> {
  const database = await openUntilInterrupted(config, use);
  let opened: OpenRuntime | undefined;
  try {
    opened = await openRuntime({
      config,
      databaseUrl: database.url,
      secret: database.secret,
      migrationsFolder: MIGRATIONS_FOLDER,
      serving: use.serving ?? false,
      migrates: use.migrates,
    });
    await createQueues(JOBS);
    return await work(opened);
  } finally {
    // A query that waits for another process's lock must not keep this one from leaving.
    await Promise.race([opened?.close(), sleep(CLOSE_PATIENCE_MS)]).finally(database.close);
  }
}
