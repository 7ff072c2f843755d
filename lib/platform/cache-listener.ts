import pg from "pg";
import { applyCacheNotice, CACHE_CHANNEL, dropAllCaches } from "./cache";
import type { Transaction } from "./database";
import { runtime } from "./runtime";

const RECONNECT_MS = 1000;

/** Each server holds this lock shared, keyed by its issuer, on the one connection that it keeps throughout. */
const SERVING_LOCK = 0x706f7274;

export async function isServedUnderAnotherIssuer(tx: Transaction): Promise<boolean> {
  const others = await tx.db.$queryRaw<unknown[]>`
    SELECT pid FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 2 AND classid = ${SERVING_LOCK}::int::oid
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND objid <> hashtext(${runtime().config.issuer})::oid`;
  return others.length > 0;
}

/** Hears of other processes' changes, on a connection of its own. Returns the way to stop. */
export async function listenForCacheChanges(): Promise<() => Promise<void>> {
  const { config, pool, log } = runtime();
  let client: pg.Client;
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;

  async function connect(): Promise<void> {
    client = new pg.Client(pool.options);
    client.on("error", (error) => log.warn({ error }, "cache listener lost its connection"));
    client.on("notification", ({ payload }) => {
      try {
        applyCacheNotice(payload ?? "");
      } catch {
        dropAllCaches();
      }
    });
    client.once("end", () => {
      if (!stopped) retry = setTimeout(() => void connect(), RECONNECT_MS);
    });
    try {
      await client.connect();
      await client.query(`LISTEN ${CACHE_CHANNEL}`);
      await client.query("SELECT pg_advisory_lock_shared($1, hashtext($2))", [SERVING_LOCK, config.issuer]);
      // Anything may have changed while nobody was listening.
      dropAllCaches();
    } catch {
      await client.end();
    }
  }

  await connect();
  return async () => {
    stopped = true;
    clearTimeout(retry);
    await client.end();
  };
}
