import pg from "pg";
import { applyCacheNotice, CACHE_CHANNEL, dropAllCaches } from "./cache";
import type { Transaction } from "./database";
import { runtime } from "./runtime";

const RECONNECT_MS = 1000;

/** Each server holds it shared, on the one connection that it keeps for as long as it runs. */
const SERVING_LOCK = "portico serving";

export async function isAnotherServerRunning(tx: Transaction): Promise<boolean> {
  const [row] = await tx.db.$queryRaw<{ isFree: boolean }[]>`
    SELECT pg_try_advisory_xact_lock(hashtextextended(${SERVING_LOCK}, 0)) AS "isFree"`;
  return !row?.isFree;
}

/** Hears of other processes' changes, on a connection of its own. Returns the way to stop. */
export async function listenForCacheChanges(): Promise<() => Promise<void>> {
  const { pool, log } = runtime();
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
      await client.query("SELECT pg_advisory_lock_shared(hashtextextended($1, 0))", [SERVING_LOCK]);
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
