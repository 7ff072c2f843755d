import type { QueryConfig, QueryResultRow } from "pg";
import { now } from "./clock";
import { isDatabaseUnavailable } from "./database";
import { errorCode } from "./errors";
import { runtime, singleton } from "./runtime";

// Statements for the busiest paths. Calls that arrive together share a round trip and a commit. Each is still
// run after it was asked for and answered after its commit, so nothing is stale and nothing is promised early.

const MAX_BATCH = 200;

/** For one statement. What arrives meanwhile goes with the next, so batches grow with the load. */
const MAX_RUNNING = 2;

/** A batch that takes longer no longer counts as running, so one that is stuck holds up only its own calls. */
const TURN_MS = 250;

/** Far below PostgreSQL's deadlock_timeout, so that it is the batch that gives way, and never a revocation. */
const SHARED_LOCK_WAIT = "50ms";

/** A value for each of the statement's columns. */
type Input = Record<string, unknown>;

/** Names, and their types in SQL. */
type Columns = Record<string, string>;

interface Call<Result> {
  input: Input;
  resolve: (row: Result | undefined) => void;
  reject: (error: unknown) => void;
}

/** An error that PostgreSQL gave for the statement, which has therefore changed nothing. */
function isRefusal(error: unknown): boolean {
  return /^(22|23|40|55P03)/.test(errorCode(error) ?? "") && !isDatabaseUnavailable(error);
}

/** `pool.query` would throw the connection away after a refusal, and its prepared statements with it. */
async function rowsOf<Row extends QueryResultRow>(query: QueryConfig): Promise<Row[]> {
  const client = await runtime().pool.connect();
  let isBroken = false;
  try {
    return (await client.query<Row>(query)).rows;
  } catch (error) {
    isBroken = !isRefusal(error);
    throw error;
  } finally {
    client.release(isBroken);
  }
}

function defineBatch<Result extends QueryResultRow>(
  name: string,
  text: string,
  valuesOf: (inputs: Input[], isShared: boolean) => unknown[],
) {
  const key = `batch:${name}`;
  const newQueue = () => ({ waiting: [] as Call<Result>[], running: 0 });

  async function send(calls: Call<Result>[], isShared: boolean): Promise<void> {
    try {
      const values = valuesOf(
        calls.map(({ input }) => input),
        isShared,
      );
      const rows = await rowsOf<Result & { position?: string }>({ name, text, values });
      const byPosition = new Map(rows.map((row) => [Number(row.position), row]));
      for (const row of rows) delete row.position;
      for (const [index, { resolve }] of calls.entries()) resolve(byPosition.get(index + 1));
    } catch (error) {
      // One call's locked row or bad value must neither hold up nor fail the others.
      if (isShared && isRefusal(error)) for (const call of calls) void send([call], false);
      else for (const { reject } of calls) reject(error);
    }
  }

  function flush(): void {
    const queue = singleton(key, newQueue);
    while (queue.waiting.length > 0 && queue.running < MAX_RUNNING) {
      queue.running++;
      void new Promise((endTurn) => {
        const overdue = setTimeout(endTurn, TURN_MS);
        void send(queue.waiting.splice(0, MAX_BATCH), true).then(() => endTurn(clearTimeout(overdue)));
      }).then(() => {
        queue.running--;
        if (queue.waiting.length > 0) setImmediate(flush);
      });
    }
  }

  return (input: Input) =>
    new Promise<Result | undefined>((resolve, reject) => {
      if (singleton(key, newQueue).waiting.push({ input, resolve, reject }) === 1) setImmediate(flush);
    });
}

/**
 * `lookup` finds at most one row for the call `t`, which has the named columns. `$1` is the time.
 * The LIMIT keeps each call to its own index lookup, whatever the planner guesses of the batch.
 */
export function batchedRead<Result extends QueryResultRow>(name: string, columns: Columns, lookup: string) {
  // The last condition gives `$1` its type where the lookup has no use for it.
  return defineBatch<Result>(
    name,
    `SELECT found.*, t.position FROM ${callsAs(columns)}, LATERAL (${lookup} LIMIT 1) found
     WHERE $1::timestamptz IS NOT NULL`,
    (inputs) => [now(), JSON.stringify(inputs)],
  );
}

/**
 * `change` goes on from `WITH t AS (…)`, which holds the calls. It gives at most one row a call, with that call's
 * `position`. `$1` is the time.
 */
export function batchedWrite<Result extends QueryResultRow = QueryResultRow>(
  name: string,
  columns: Columns,
  change: string,
) {
  return defineBatch<Result>(
    name,
    `WITH t AS MATERIALIZED (
       SELECT * FROM ${callsAs(columns)}
       WHERE $1::timestamptz IS NOT NULL AND (SELECT set_config('lock_timeout', $3, true)) IS NOT NULL
     )${change}`,
    (inputs, isShared) => [now(), JSON.stringify(inputs), isShared ? SHARED_LOCK_WAIT : "0"],
  );
}

function callsAs(columns: Columns): string {
  const typed = Object.entries(columns).map(([name, type]) => `"${name}" ${type}`);
  const names = Object.keys(columns).map((name) => `"${name}"`);
  return `ROWS FROM (json_to_recordset($2::json) AS (${typed.join(", ")})) WITH ORDINALITY AS t (${names.join(", ")}, position)`;
}
