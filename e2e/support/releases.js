// Each fixture holds the rows that a released version stored, and what its users held at that moment.
import fs from "node:fs";
import { join } from "node:path";
import { Agent } from "./agent.js";
import { Install, ROOT } from "./install.js";
import { newDatabase } from "./served.js";

export const FIXTURES = join(ROOT, "e2e/fixtures");
export const fixtureNames = () => fs.readdirSync(FIXTURES).filter((name) => name.endsWith(".json"));
export const readFixture = (name) => JSON.parse(fs.readFileSync(join(FIXTURES, name), "utf8"));

/** A trigger fills the queue of unsealed entries, and the server empties it. */
export const lasting = (tables) => Object.entries(tables).filter(([table]) => table !== "audit_unsealed");

/** Gives an empty database the fixture's schema and rows, with their times moved on to now. */
export async function loadFixture(portico, { tables, takenAt }) {
  await portico.sql(`CREATE TABLE _prisma_migrations (id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL,
    finished_at timestamptz, migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`);
  for (const { migration_name: name } of tables._prisma_migrations) {
    await portico.sql(fs.readFileSync(join(ROOT, "prisma/migrations", name, "migration.sql"), "utf8"));
  }
  const asIfToday = (_, value) =>
    /^\d{4}-\d\d-\d\dT/.test(value)
      ? new Date(Date.parse(value) + Date.now() - Date.parse(takenAt)).toISOString()
      : value;
  for (const [table, rows] of lasting(tables)) {
    const insert = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
    // A seal covers its entry's time.
    const isSealed = tables.audit_seals && table.startsWith("audit_");
    await portico.sql(insert, [JSON.stringify(rows, isSealed ? undefined : asIfToday)]);
  }
  // This leaves the queue as the fixture has it.
  if (tables.audit_seals)
    await portico.sql(`DELETE FROM audit_unsealed WHERE "entryId" IN (SELECT "entryId" FROM audit_seals)`);
  for (const table of ["audit_entries", "delivery_attempts"].filter((name) => tables[name]))
    await portico.sql(`SELECT setval('${table}_id_seq', max(id)) FROM ${table}`);
}

export async function installFor({ env }) {
  return Install.create({ env: { ...env, DATABASE_URL: await newDatabase({ empty: true }) } });
}

export async function browserWith(portico, cookies) {
  const agent = new Agent(portico);
  for (const cookie of cookies)
    await agent.jar.setCookie(cookie.replace(/; Max-Age=\d+/, ""), portico.issuer);
  return agent;
}

/** The fixture with `table` pointing at a stand-in, which has another port in each run. */
export function withAddress(fixture, table, stored, current) {
  const rows = JSON.parse(JSON.stringify(fixture.tables[table]).replaceAll(stored, current));
  return { ...fixture, tables: { ...fixture.tables, [table]: rows } };
}
