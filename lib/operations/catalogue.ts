// What there is to back up, as PostgreSQL's catalogue tells it. No table of Portico's is named here.
import type { ClientBase } from "pg";

/** All names are quoted for SQL. */
export interface Table {
  name: string;
  columns: { name: string; type: string }[];
}

export const JOB_TABLE = "pgboss.job";

/** The condition on `pg_class c` that leaves out what an extension brought along. */
const NOT_OF_AN_EXTENSION = `NOT EXISTS (
  SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;

const OWN_SCHEMA = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())";

/** For the transaction: values have one text form on every server, and a long run is not cut off. */
export const TRANSFER_SETTINGS = `
  SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = 'postgres';
  SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex'; SET LOCAL row_security = off;
  SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`;

/** Portico's tables and the queue's jobs. The history of migrations is left out, since applying them writes it. */
export async function listTables(client: ClientBase): Promise<Table[]> {
  const { rows } = await client.query<Table>(`
    SELECT c.oid::regclass::text AS name,
      json_agg(json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, atttypmod))
        ORDER BY attnum) AS columns
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    WHERE relkind IN ('r', 'p') AND NOT relispartition AND relname <> '_prisma_migrations' AND ${NOT_OF_AN_EXTENSION}
      AND (relnamespace = ${OWN_SCHEMA} OR c.oid = to_regclass('${JOB_TABLE}'))
    GROUP BY c.oid ORDER BY 1`);
  return rows;
}

/** Those that have been used. */
export async function listSequences(client: ClientBase) {
  const { rows } = await client.query<{ sequence: string; value: string }>(`
    SELECT quote_ident(sequencename) AS sequence, last_value::text AS value FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL`);
  return rows;
}

export async function listForeignKeys(client: ClientBase) {
  const { rows } = await client.query<{ table: string; name: string; definition: string }>(`
    SELECT conrelid::regclass::text AS table, quote_ident(conname) AS name, pg_get_constraintdef(oid) AS definition
    FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND connamespace = ${OWN_SCHEMA}`);
  return rows;
}

/** The name of anything that lies where Portico would put its tables. */
export async function findOccupant(client: ClientBase): Promise<string | undefined> {
  const { rows } = await client.query<{ name: string }>(`
    SELECT c.oid::regclass::text AS name FROM pg_class c
    WHERE relnamespace IN (${OWN_SCHEMA}, to_regnamespace('pgboss')) AND relkind IN ('r', 'p', 'v', 'm', 'f', 'S')
      AND ${NOT_OF_AN_EXTENSION}
    ORDER BY relkind <> 'r', 1 LIMIT 1`);
  return rows[0]?.name;
}

/** The statements that would let this role create Portico's tables, and the job queue's schema. */
export async function missingGrants(client: ClientBase): Promise<string[]> {
  // There is no current schema for a role that may use none.
  const { rows } = await client.query<{ statement: string }>(`
    SELECT format('GRANT CREATE ON DATABASE %I TO %I;', current_database(), current_user) AS statement
    WHERE NOT has_database_privilege(current_database(), 'CREATE')
    UNION ALL
    SELECT format('GRANT USAGE, CREATE ON SCHEMA %I TO %I;', coalesce(current_schema(), 'public'), current_user)
    WHERE has_schema_privilege(current_schema(), 'CREATE') IS NOT TRUE`);
  return rows.map(({ statement }) => statement);
}
