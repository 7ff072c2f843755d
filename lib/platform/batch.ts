import type { QueryResultRow } from "pg";
import { now } from "./clock";
import { runtime, singleton } from "./runtime";

const MAX_BATCH = 200;

interface Lookup<Result> {
  values: unknown[];
  resolve: (row: Result | undefined) => void;
  reject: (error: unknown) => void;
}

/**
 * A prepared lookup for the busiest paths. Calls made in the same turn of the event loop share one round
 * trip. Each is still read after it was asked for, so nothing is stale.
 *
 * In `text`, `$1` is the time, and each further parameter is the array of one argument. It must give at
 * most one row a call, with the call's number (from `WITH ORDINALITY`) as `position`.
 */
export function batched<Result extends QueryResultRow>(name: string, text: string) {
  async function send(lookups: Lookup<Result>[]): Promise<void> {
    const columns = lookups[0]?.values.map((_, index) => lookups.map(({ values }) => values[index])) ?? [];
    try {
      const query = { name, text, values: [now(), ...columns] };
      const { rows } = await runtime().pool.query<Result & { position: string }>(query);
      const byPosition = new Map(rows.map((row) => [Number(row.position), row]));
      for (const [index, { resolve }] of lookups.entries()) resolve(byPosition.get(index + 1));
    } catch (error) {
      for (const { reject } of lookups) reject(error);
    }
  }

  function flush(waiting: Lookup<Result>[]): void {
    while (waiting.length > 0) void send(waiting.splice(0, MAX_BATCH));
  }

  return (...values: unknown[]) =>
    new Promise<Result | undefined>((resolve, reject) => {
      const waiting = singleton(`batch:${name}`, (): Lookup<Result>[] => []);
      if (waiting.push({ values, resolve, reject }) === 1) setImmediate(flush, waiting);
    });
}
