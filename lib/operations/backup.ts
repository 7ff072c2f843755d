import { Readable } from "node:stream";
import pg from "pg";
import { now } from "@/lib/platform/clock";
import { finishSignature, type Header, headerLines, markerLine, startSignature } from "./backup-format";
import { JOB_TABLE, listSequences, listTables, type Table, TRANSFER_SETTINGS } from "./catalogue";
import { readVaultKeys, requirePorticoData, tryUnlock, WRONG_SECRET } from "./secret";

const BUFFERED_BYTES = 256 * 1024;

/** In the form that pg-boss's `create_queue` takes. */
const LIST_QUEUES = `
  SELECT name, json_build_object('policy', policy, 'retryLimit', retry_limit, 'retryDelay', retry_delay,
    'retryBackoff', retry_backoff, 'expireInSeconds', expire_seconds, 'retentionMinutes', retention_minutes,
    'deadLetter', dead_letter) AS options
  FROM pgboss.queue ORDER BY created_on`;

/** Rows differ in size a thousandfold, so memory is bounded by pausing the socket, not by fetching so many. */
function rowLines(client: pg.Client, { name, columns }: Table, onRow: () => void): AsyncIterable<Buffer> {
  const socket = client.connection.stream;
  const lines = new Readable({ highWaterMark: BUFFERED_BYTES, read: () => void socket.resume() });
  const values = columns.map((column) => `${column.name}::text`).join();
  const unfinished = name === JOB_TABLE ? "WHERE state < 'completed'" : "";
  const query = new pg.Query<{ line: string }>(
    `SELECT to_json(ARRAY[${values}])::text AS line FROM ${name} ${unfinished}`,
  );
  query.on("row", ({ line }) => {
    onRow();
    if (!lines.push(`${line}\n`)) socket.pause();
  });
  query.on("error", (error) => lines.destroy(error));
  query.on("end", () => {
    socket.resume();
    lines.push(null);
  });
  client.query(query);
  return lines;
}

interface Source {
  secret: string;
  release: string;
  migrationsFolder: string;
}

/** Takes a snapshot. `content` gives it in the backup's format, uncompressed, and counts into `totals`. */
export async function openSnapshot(client: pg.Client, { secret, release, migrationsFolder }: Source) {
  await requirePorticoData(client, migrationsFolder);
  const names = (await listTables(client)).map(({ name }) => name);
  await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${TRANSFER_SETTINGS}`);
  // This holds up only a migration. It comes before the first read, which takes the snapshot, because a
  // table that is rewritten after that moment would look empty.
  await client.query(`LOCK TABLE ${names.join()} IN ACCESS SHARE MODE`);

  const { applied: migrations } = await requirePorticoData(client, migrationsFolder);
  const takenAt = now().toISOString();
  const vaultKeys = await readVaultKeys(client);
  // A backup that the operator's secret cannot open would be found out only when it is needed.
  const vault = tryUnlock(secret, vaultKeys);
  if (!vault) throw new Error(WRONG_SECRET);
  const tables = await listTables(client);
  const hasQueues = tables.some(({ name }) => name === JOB_TABLE);
  const queues = hasQueues ? (await client.query<Header["queues"][number]>(LIST_QUEUES)).rows : [];
  const { rows: versions } = hasQueues
    ? await client.query<{ version: number }>("SELECT version FROM pgboss.version")
    : { rows: [] };
  const queueSchema = versions[0]?.version ?? null;
  const totals = { tables: tables.length, rows: 0 };

  async function* body() {
    yield headerLines({ release, takenAt, migrations, vaultKeys, queueSchema, queues });
    for (const table of tables) {
      yield markerLine({ table: table.name, columns: table.columns.map(({ name }) => name) });
      yield* rowLines(client, table, () => totals.rows++);
    }
    // Sequences know no snapshot. Read last, each is at or past every value in the rows.
    for (const sequence of await listSequences(client)) yield markerLine(sequence);
    await client.query("COMMIT");
  }

  const content = async function* () {
    const signed = startSignature();
    for await (const chunk of body()) {
      signed.update(chunk);
      yield chunk;
    }
    yield markerLine({ signature: finishSignature(signed, vault) });
  };
  return { content: content(), totals, takenAt };
}
