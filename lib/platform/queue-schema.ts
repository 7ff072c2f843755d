import type { ClientBase } from "pg";
import PgBoss from "pg-boss";

/**
 * Creates the job queue's tables in the caller's transaction, unless they are there. Left to pg-boss, two nodes that
 * start together can both try, and one then fails.
 */
export async function createQueueSchema(client: ClientBase): Promise<void> {
  const { rowCount } = await client.query(
    "SELECT FROM pg_tables WHERE schemaname = 'pgboss' AND tablename = 'version'",
  );
  if (rowCount) return;
  // pg-boss wraps its schema in a transaction of its own, whose COMMIT would end the caller's.
  const statements = /^\s*BEGIN;(.*)COMMIT;\s*$/s.exec(PgBoss.getConstructionPlans("pgboss"))?.[1];
  if (!statements) throw new Error("The job queue's schema cannot be created inside a transaction.");
  await client.query(statements);
}
