import type { ClientBase } from "pg";
import { applyMigrations, holdOffStarts, runMigrations } from "@/lib/platform/migrations";
import { createQueueSchema } from "@/lib/platform/queue-schema";
import type { Header } from "./backup-format";
import { type BackupSource, readBackup } from "./backup-reader";
import {
  findOccupant,
  listForeignKeys,
  listTables,
  missingGrants,
  type Table,
  TRANSFER_SETTINGS,
} from "./catalogue";
import { auditInEveryTenant } from "./audit";

const BATCH_BYTES = 1024 * 1024;

async function createJobQueues(client: ClientBase, queues: Header["queues"]): Promise<void> {
  await createQueueSchema(client);
  await client.query(TRANSFER_SETTINGS);
  for (const { name, options } of queues) {
    await client.query("SELECT pgboss.create_queue($1, $2)", [name, options]);
  }
}

/**
 * Lets rows arrive in any order and exactly as they were, by means that a table's owner has.
 * The function it gives puts triggers and foreign keys back, which checks every reference.
 */
async function suspendRules(client: ClientBase, tables: Table[]) {
  const foreignKeys = await listForeignKeys(client);
  for (const { table, name } of foreignKeys)
    await client.query(`ALTER TABLE ${table} DROP CONSTRAINT ${name}`);
  for (const { name } of tables) await client.query(`ALTER TABLE ${name} DISABLE TRIGGER USER`);
  // Rows that a migration seeds are in the backup too.
  await client.query(`TRUNCATE ${tables.map(({ name }) => name).join()}`);

  return async () => {
    // A table with checks still pending cannot be altered.
    await client.query("SET CONSTRAINTS ALL IMMEDIATE");
    for (const { name } of tables)
      await client.query(`ALTER TABLE ${name} ENABLE TRIGGER USER; ANALYZE ${name}`);
    for (const { table, name, definition } of foreignKeys) {
      await client.query(`ALTER TABLE ${table} ADD CONSTRAINT ${name} ${definition}`);
    }
  };
}

/** Names from the file are only looked up. What goes into the SQL comes from the catalogue. */
function insertStatement(tables: Table[], tableName: string, columnNames: string[]): string {
  const table = tables.find(({ name }) => name === tableName);
  if (!table) throw new Error(`The backup has the table ${tableName}, which its migrations do not create.`);
  const columns = columnNames.map((columnName) => {
    const column = table.columns.find(({ name }) => name === columnName);
    if (column) return column;
    throw new Error(
      `The backup has the column ${tableName}.${columnName}, which its migrations do not create.`,
    );
  });
  return `INSERT INTO ${table.name} (${columns.map(({ name }) => name).join()}) OVERRIDING SYSTEM VALUE
    SELECT ${columns.map(({ type }, index) => `(line ->> ${index})::${type}`).join()}
    FROM jsonb_array_elements($1::jsonb) AS line`;
}

async function loadEntries(client: ClientBase, tables: Table[], entries: ReturnType<typeof readBackup>) {
  let insert = "";
  let batch: Buffer[] = [];
  let bytes = 0;
  let rows = 0;

  async function flush(): Promise<void> {
    if (batch.length > 0) await client.query(insert, [`[${batch.join()}]`]);
    rows += batch.length;
    [batch, bytes] = [[], 0];
  }

  for await (const entry of entries) {
    if ("row" in entry) {
      batch.push(entry.row);
      bytes += entry.row.length;
      if (bytes >= BATCH_BYTES) await flush();
    } else if ("table" in entry) {
      await flush();
      insert = insertStatement(tables, entry.table, entry.columns);
    } else if ("sequence" in entry) {
      await client.query("SELECT setval($1::regclass, $2)", [entry.sequence, entry.value]);
    }
  }
  await flush();
  return rows;
}

/** One transaction: it builds the backup's schema, fills it, and migrates it to this release. */
export async function restoreBackup(client: ClientBase, source: BackupSource) {
  await client.query(`BEGIN; ${TRANSFER_SETTINGS}`);
  await holdOffStarts(client);
  const occupant = await findOccupant(client);
  if (occupant) {
    throw new Error(
      `The database is not empty: it has ${occupant}. Restore into a new database or a new PORTICO_DATA_DIR.`,
    );
  }
  const grants = await missingGrants(client);
  if (grants.length > 0) {
    throw new Error(
      `The role of DATABASE_URL may not create Portico's tables. Restore into a database that it owns, or have a superuser run this in that database:\n  ${grants.join("\n  ")}`,
    );
  }

  const entries = readBackup(source);
  const first = await entries.next();
  if (first.done || !("header" in first.value)) throw new Error("The backup has no header.");
  const { header } = first.value;
  await runMigrations(client, source.migrationsFolder, header.migrations);
  await createJobQueues(client, header.queues);

  const tables = await listTables(client);
  const resumeRules = await suspendRules(client, tables);
  const rows = await loadEntries(client, tables, entries);
  await resumeRules();

  const appliedMigrations = await applyMigrations(client, source.migrationsFolder, "always");
  await auditInEveryTenant(client, "backup.restored", { takenAt: header.takenAt });
  await client.query("COMMIT");
  return { takenAt: header.takenAt, rows, appliedMigrations };
}
