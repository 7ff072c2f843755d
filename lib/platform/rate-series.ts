// Several counts in one statement and one commit. The rows are those of rate-limiter-flexible, which takes one at a time.
// Both statements lock their rows limit by limit, and by key within each, so they cannot deadlock.
import { batchedWrite } from "./batch";
import type { Allowance, Counted } from "./rate-counter";

export interface Count extends Allowance {
  /** Of its row in `rate_limits`. */
  key: string;
}

interface LastCounted extends Counted {
  /** In the series. Those after it were not counted. */
  index: number;
}

const NOW_MS = "(extract(epoch FROM $1) * 1000)::bigint";

/** Counts against one limit for the calls that passed the one before. Calls that share a key take its points in turn. */
function stepSql(index: number): string {
  const [key, seconds, limit] = ["keys", "seconds", "limits"].map((array) => `${array}[${index + 1}]`);
  const calls = index === 0 ? "t" : `(SELECT * FROM counted${index - 1} WHERE "isAllowed")`;
  return `, stored${index} AS (
    INSERT INTO rate_limits AS r
    SELECT ${key}, count(*), ${NOW_MS} + 1000 * max(${seconds}) FROM ${calls} calls GROUP BY 1 ORDER BY 1
    ON CONFLICT (key) DO UPDATE SET points = excluded.points + CASE WHEN r.expire <= ${NOW_MS} THEN 0 ELSE r.points END,
      expire = CASE WHEN r.expire <= ${NOW_MS} THEN excluded.expire ELSE r.expire END
    RETURNING *
  ), counted${index} AS (
    SELECT *, points <= ${limit} AS "isAllowed" FROM (
      SELECT position, keys, seconds, limits, ${index} AS index, s.expire,
        s.points + 1 - row_number() OVER (PARTITION BY s.key ORDER BY position DESC) AS points
      FROM ${calls} calls JOIN stored${index} s ON s.key = ${key}) numbered)`;
}

function countingOf(length: number) {
  const indexes = Array.from({ length }, (_, index) => index);
  return batchedWrite<LastCounted>(
    `count-${length}-limits`,
    { keys: "text[]", seconds: "bigint[]", limits: "int[]" },
    `${indexes.map(stepSql).join("")}
     SELECT DISTINCT ON (position) position, index, points::int AS "consumedPoints", (expire - ${NOW_MS})::float8 AS "msBeforeNext"
     FROM (${indexes.map((index) => `TABLE counted${index}`).join(" UNION ALL ")}) counted ORDER BY position, index DESC`,
  );
}

const countings: ReturnType<typeof countingOf>[] = [];

/** Counts one use against each, and stops after the first that is past its limit. */
export async function countInSeries(counts: Count[]): Promise<LastCounted> {
  const count = (countings[counts.length] ??= countingOf(counts.length));
  const last = await count({
    keys: counts.map(({ key }) => key),
    seconds: counts.map(({ seconds }) => seconds),
    limits: counts.map(({ limit }) => limit),
  });
  if (!last) throw new Error("The use was not counted.");
  return last;
}

// An upsert, because it finds its row by the index even under a plan that was made while the table was empty.
// A window that ends at 0 is over, so its points never count, nor do those of a row that had gone and is inserted anew.
const takeBack = batchedWrite(
  "take-back-counts",
  { keys: "text[]" },
  `INSERT INTO rate_limits AS r
   SELECT key, -count(*), 0 FROM t, unnest(keys) WITH ORDINALITY AS listed (key, place) GROUP BY place, key ORDER BY place, key
   ON CONFLICT (key) DO UPDATE SET points = greatest(r.points + excluded.points, 0),
     expire = CASE WHEN r.key IN (SELECT keys[1] FROM t) THEN 0 ELSE r.expire END`,
);

/** Ends the first count's window, and takes one use off each of the others. */
export async function takeBackInSeries(counts: Count[]): Promise<void> {
  await takeBack({ keys: counts.map(({ key }) => key) });
}
