import { join } from "node:path";
import type { Config } from "@/lib/platform/config";
import { createQueues } from "@/lib/platform/jobs";
import { type OpenRuntime, openRuntime } from "@/lib/platform/open-runtime";
import { JOBS } from "@/lib/upkeep/jobs";
import { openDataDir } from "./embedded/data-dir";
import { openEmbeddedDatabase } from "./embedded/embedded-database";
import { PACKAGE_ROOT } from "./package-root";

async function openDatabase(config: Config) {
  const { databaseUrl, secret } = config;
  if (databaseUrl && secret) return { url: databaseUrl, secret, close: () => Promise.resolve() };
  const dataDir = openDataDir(config);
  return { ...(await openEmbeddedDatabase(dataDir)), secret: dataDir.secret };
}

/** Runs `work` with a migrated database and the runtime in place, and closes both whatever happens. */
export async function withInstallation<Result>(
  config: Config,
  { serving }: { serving: boolean },
  work: (opened: Pick<OpenRuntime, "appliedMigrations">) => Promise<Result> | Result,
): Promise<Result> {
  const database = await openDatabase(config);
  let opened: OpenRuntime | undefined;
  try {
    const migrationsFolder = join(PACKAGE_ROOT, "prisma/migrations");
    opened = await openRuntime({
      config,
      databaseUrl: database.url,
      secret: database.secret,
      migrationsFolder,
      serving,
    });
    await createQueues(JOBS);
    return await work(opened);
  } finally {
    await opened?.close();
    await database.close();
  }
}
