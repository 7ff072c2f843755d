import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "@/lib/platform/config";
import { createQueues } from "@/lib/platform/jobs";
import { type OpenRuntime, openRuntime } from "@/lib/platform/open-runtime";
import { JOBS } from "@/lib/upkeep/jobs";
import { clusterDirOf, openDataDir } from "./embedded/data-dir";
import { openEmbeddedDatabase } from "./embedded/embedded-database";
import { PACKAGE_ROOT } from "./package-root";
import { onStopSignal } from "./signals";

/** How long an interrupted command waits for the embedded database to stop. */
const INTERRUPT_PATIENCE_MS = 15_000;

interface Use {
  /** Runs the job queue's schedule. */
  serving?: boolean;
  /** A command that only looks must not move the database beyond the release that is serving it. */
  upgrades: boolean;
  /** Set by a command that makes no sense on an empty database. */
  needsData?: boolean;
}

async function openDatabase(config: Config, { serving, needsData }: Use) {
  const { databaseUrl, secret } = config;
  if (databaseUrl && secret) return { url: databaseUrl, secret, close: () => Promise.resolve() };

  // A command that is run from the wrong folder must not quietly work on a new, empty install.
  if (!existsSync(clusterDirOf(config))) {
    if (needsData) {
      throw new Error(
        `There is no data in ${config.dataDir}. Run this where Portico runs, or set PORTICO_DATA_DIR.`,
      );
    }
    if (!serving) console.log(`Creating a new database in ${config.dataDir}`);
  }
  const dataDir = openDataDir(config);
  return { ...(await openEmbeddedDatabase(dataDir)), secret: dataDir.secret };
}

/** Runs `work` with a migrated database and the runtime in place, and closes both whatever happens. */
export async function withInstallation<Result>(
  config: Config,
  use: Use,
  work: (opened: Pick<OpenRuntime, "appliedMigrations">) => Promise<Result> | Result,
): Promise<Result> {
  // Leaving drops the connections, which rolls back whatever has not committed.
  onStopSignal((exitCode) => {
    const closing = opening.then(({ close }) => close()).catch(() => undefined);
    void Promise.race([closing, sleep(INTERRUPT_PATIENCE_MS)]).then(() => process.exit(exitCode));
  });
  const opening = openDatabase(config, use);
  const database = await opening;
  let opened: OpenRuntime | undefined;
  try {
    opened = await openRuntime({
      config,
      databaseUrl: database.url,
      secret: database.secret,
      migrationsFolder: join(PACKAGE_ROOT, "prisma/migrations"),
      serving: use.serving ?? false,
      upgrades: use.upgrades,
    });
    await createQueues(JOBS);
    return await work(opened);
  } finally {
    await opened?.close();
    await database.close();
  }
}
