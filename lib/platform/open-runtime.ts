import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import PgBoss from "pg-boss";
import type { Config } from "./config";
import { requireWritable, SOCKET_OPTIONS } from "./connections";
import { errorMessage } from "./errors";
import { PrismaClient } from "./generated/client";
import { createLog } from "./log";
import { applyMigrations, holdOffStarts, type Migrates } from "./migrations";
import { dropStatementNames, requireNotifications } from "./pooler";
import { createQueueSchema } from "./queue-schema";
import { setRuntime } from "./runtime";
import { generateVaultKeys, type SealedKey, unlockVault, type Vault } from "./vault";

const MIN_POSTGRES_VERSION = 15;

export interface RuntimeOptions {
  config: Config;
  databaseUrl: string;
  secret: string;
  migrationsFolder: string;
  /** A server runs the queue's schedule and upkeep; a command only adds to the queue. */
  serving: boolean;
  migrates: Migrates;
}

export interface OpenRuntime {
  appliedMigrations: string[];
  close(): Promise<void>;
}

/** Connects, checks the secret, migrates, and makes the runtime available to all of `lib/`. */
export async function openRuntime(options: RuntimeOptions): Promise<OpenRuntime> {
  const { config, serving } = options;
  const log = createLog(config.logLevel);
  const pool = new pg.Pool({
    connectionString: options.databaseUrl,
    max: config.databasePoolSize,
    connectionTimeoutMillis: 5000,
    idleTimeoutMillis: 60_000,
    ...SOCKET_OPTIONS,
    application_name: "portico",
    // Prisma sends times without a zone, so on a server set to local time it and plain SQL would disagree.
    // PgBouncer carries this setting along to each session that it lends.
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- pg awaits it; its types do not say so.
    onConnect: (client) => client.query("SET TIME ZONE UTC").then(() => requireWritable(client)),
  });
  pool.on("error", (error) => log.warn({ error }, "database connection lost"));
  // A connection that breaks while checked out fails its query; unheard, it would also end the process.
  pool.on("connect", (client) => client.on("error", () => undefined));
  // A command does not check for a pooler, and gains little from named statements.
  if (config.databaseDirectUrl || !serving) pool.on("connect", dropStatementNames);

  try {
    const { vault, appliedMigrations } = await prepareDatabase(pool, options);
    const db = new PrismaClient({ adapter: new PrismaPg(pool), errorFormat: "minimal" });
    const queue = new PgBoss({
      db: { executeSql: (text, values) => pool.query(text, values) },
      schedule: serving,
      supervise: serving,
    });
    queue.on("error", (error) => log.warn({ error }, "job queue error"));
    await queue.start();
    setRuntime({ config, log, pool, db, vault, queue, singletons: new Map() });

    return {
      appliedMigrations,
      async close() {
        await queue.stop({ timeout: 5000 });
        await db.$disconnect();
        await pool.end();
      },
    };
  } catch (error) {
    await pool.end();
    throw error;
  }
}

/** One transaction under one lock: nodes that start together migrate once, and a failure changes nothing. */
async function prepareDatabase(
  pool: pg.Pool,
  { config, serving, databaseUrl, secret, migrationsFolder, migrates }: RuntimeOptions,
) {
  const client = await pool.connect().catch((error: unknown) => {
    throw new Error(`Cannot connect to the database${placeOf(databaseUrl)}: ${errorMessage(error)}`);
  });
  try {
    await requireSupportedVersion(client);
    if (serving && config.databaseUrl) await requireNotifications(pool, config);
    await client.query("BEGIN");
    await holdOffStarts(client);
    const appliedMigrations = await applyMigrations(client, migrationsFolder, migrates);
    const vault = await loadVault(client, secret);
    await createQueueSchema(client);
    await client.query("COMMIT");
    return { vault, appliedMigrations };
  } finally {
    // Closing the connection also rolls back whatever did not commit.
    client.release(true);
  }
}

export function placeOf(databaseUrl: string): string {
  return URL.canParse(databaseUrl) ? ` at ${new URL(databaseUrl).host}` : " of DATABASE_URL";
}

export async function requireSupportedVersion(client: pg.ClientBase): Promise<void> {
  const { rows } = await client.query<{ server_version: string }>("SHOW server_version");
  const version = parseInt(rows[0]?.server_version ?? "0");
  if (version < MIN_POSTGRES_VERSION) {
    throw new Error(`Portico needs PostgreSQL ${MIN_POSTGRES_VERSION} or later, and this is ${version}.`);
  }
}

async function loadVault(client: pg.ClientBase, secret: string): Promise<Vault> {
  let { rows: keys } = await client.query<SealedKey>("SELECT purpose, version, sealed FROM vault_keys");
  if (keys.length === 0) {
    keys = generateVaultKeys(secret);
    for (const { purpose, version, sealed } of keys) {
      await client.query("INSERT INTO vault_keys VALUES ($1, $2, $3)", [purpose, version, sealed]);
    }
  }
  try {
    return unlockVault(secret, keys);
  } catch {
    throw new Error("PORTICO_SECRET is wrong: it is not the secret that this database was set up with.");
  }
}
