import type { ChildProcess } from "node:child_process";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { errorCode, errorMessage } from "@/lib/platform/errors";
import { createCluster, DATABASE_USER, freePort, lastComplaint, launchPostgres } from "./cluster";
import type { DataDir } from "./data-dir";
import { runningPostmaster } from "./postmaster";

const POLL_MS = 30;

/** Recovery after a crash can take a while. */
const PATIENCE_MS = 120_000;

/** A launch fails for a moment while a crashed server's processes leave, or when two commands race. */
const MAX_LAUNCHES = 10;
const RELAUNCH_MS = 300;
const RESTART_MS = 5000;

/** Every Portico process that uses the database holds this lock shared. Whoever leaves last stops it. */
const USERS_LOCK = "hashtextextended('portico embedded users', 0)";

const WRONG_PASSWORD = "28P01";

interface Lease {
  url: string;
  pid: number;
  connection: pg.Client;
}

async function takeLease(
  dataDir: DataDir,
  { pid, port }: { pid: number; port: number },
): Promise<Lease | undefined> {
  const url = `postgresql://${DATABASE_USER}:${dataDir.databasePassword}@127.0.0.1:${port}/postgres?sslmode=disable`;
  const connection = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  connection.on("error", () => undefined);
  try {
    await connection.connect();
    await connection.query(`SELECT pg_advisory_lock_shared(${USERS_LOCK})`);
    return { url, pid, connection };
  } catch (error) {
    await connection.end();
    // Anything else means that it is starting or stopping.
    if (errorCode(error) !== WRONG_PASSWORD) return undefined;
    throw new Error(`The file database-password in ${dataDir.path} is not that of its database.`, {
      cause: error,
    });
  }
}

/** Joins the server that is running, whoever started it, or else starts one. */
async function joinOrStart(dataDir: DataDir, onLaunch?: () => void): Promise<Lease> {
  let launched: ChildProcess | undefined;
  let launches = 0;
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const running = runningPostmaster(dataDir.clusterDir);
    if (running) {
      const lease = running.port > 0 ? await takeLease(dataDir, running).catch(stopLaunched) : undefined;
      if (lease) return lease;
    } else if (!launched || launched.exitCode !== null || launched.signalCode !== null) {
      if (++launches > MAX_LAUNCHES) break;
      if (launches > 1) await sleep(RELAUNCH_MS);
      launched = await launchPostgres(dataDir);
      onLaunch?.();
    }
  }
  const unseen = `${dataDir.path} is in use by a PostgreSQL that cannot be reached from here, as in another container. Run the command there.`;
  const cause = launches > 0 && !launched ? unseen : lastComplaint(dataDir);
  return stopLaunched(new Error(`The embedded database did not start: ${cause}`));

  function stopLaunched(error: unknown): never {
    launched?.kill("SIGINT");
    throw error;
  }
}

async function leave(dataDir: DataDir, { pid, connection }: Lease): Promise<void> {
  try {
    await connection.query(`SELECT pg_advisory_unlock_shared(${USERS_LOCK})`);
    const { rows } = await connection.query<{ last: boolean }>(
      `SELECT pg_try_advisory_lock(${USERS_LOCK}) AS last`,
    );
    if (!rows[0]?.last) return;
    // SIGINT is PostgreSQL's fast shutdown, which writes a checkpoint first.
    process.kill(pid, "SIGINT");
    const deadline = Date.now() + PATIENCE_MS;
    while (runningPostmaster(dataDir.clusterDir)?.pid === pid && Date.now() < deadline) await sleep(POLL_MS);
  } catch {
    // It has stopped already.
  } finally {
    await connection.end();
  }
}

/** A PostgreSQL server on loopback, shared by every Portico process that uses the same data folder. */
export async function openEmbeddedDatabase(dataDir: DataDir, onLaunch?: () => void) {
  if (!existsSync(dataDir.clusterDir)) await createCluster(dataDir);
  let closing: Promise<void> | undefined;
  let lease = joinOrStart(dataDir, onLaunch).then(watch);

  function watch(held: Lease): Lease {
    held.connection.once("end", () => {
      if (!closing) lease = restart(held);
    });
    return held;
  }

  /** The database died under a running Portico. What stops it from starting, such as a full disk, may pass. */
  async function restart(lost: Lease): Promise<Lease> {
    const port = Number(new URL(lost.url).port);
    while (!closing) {
      try {
        // The pool knows no other port.
        if (!runningPostmaster(dataDir.clusterDir) && (await freePort(port)) !== port) {
          throw new Error(`The embedded database waits for port ${port}, which another program has taken.`);
        }
        const renewed = await joinOrStart(dataDir);
        if (renewed.url !== lost.url)
          console.error("The embedded database has moved to another port. Restart Portico.");
        return watch(renewed);
      } catch (error) {
        console.error(errorMessage(error));
        await sleep(RESTART_MS);
      }
    }
    return lost;
  }

  return {
    url: (await lease).url,
    close: () => (closing ??= lease.then((held) => leave(dataDir, held))),
  };
}
