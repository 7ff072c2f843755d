// Each fixture holds the rows that a released version stored, and what its users held at that moment.
import fs from "node:fs";
import { join } from "node:path";
import { decodeJwt } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { addTotp } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { PASSWORD, refresh, tokensFor } from "../support/flows.js";
import { Install, ROOT } from "../support/install.js";
import { newDatabase } from "../support/served.js";

const FIXTURES = join(ROOT, "e2e/fixtures");

async function restore(portico, { tables, takenAt }) {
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
  for (const [table, rows] of Object.entries(tables)) {
    const insert = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
    await portico.sql(insert, [JSON.stringify(rows, asIfToday)]);
  }
  await portico.sql("SELECT setval('audit_entries_id_seq', max(id)) FROM audit_entries");
}

test.each(fs.readdirSync(FIXTURES))("the data of %s opens whole", async (name) => {
  const fixture = JSON.parse(fs.readFileSync(join(FIXTURES, name), "utf8"));
  const { user, client, cookies, refreshToken, subject, loginPage, recoveryLink } = fixture.held;
  const portico = await Install.create({
    env: { ...fixture.env, DATABASE_URL: await newDatabase({ empty: true }) },
  });
  onTestFinished(() => portico.remove());
  await restore(portico, fixture);
  await portico.start();

  for (const [table, rows] of Object.entries(fixture.tables)) {
    expect((await portico.sql(`SELECT FROM ${table}`)).length, table).toBeGreaterThanOrEqual(rows.length);
  }
  expect((await portico.admin("GET", "/settings")).data.accessTokenTtl).toBe(900);
  expect(decodeJwt((await refresh(portico, client, refreshToken)).body.id_token).sub).toBe(subject);

  const found = await portico.admin("GET", `/users?search=${user.email}`);
  expect(found.data).toMatchObject([{ email: user.email, status: "active" }]);

  const agent = new Agent(portico);
  for (const cookie of cookies)
    await agent.jar.setCookie(cookie.replace(/; Max-Age=\d+/, ""), portico.issuer);
  expect(decodeJwt((await tokensFor(agent, client, { scope: "openid email" })).id_token)).toMatchObject({
    sub: subject,
    acr: "aal1",
  });
  expect((await agent.submit(await agent.open(loginPage), user)).params.code).toBeDefined();
  expect((await agent.auth("GET login-history")).data).toHaveLength(2);
  expect((await addTotp(agent)).recoveryCodes).toHaveLength(10);

  const other = new Agent(portico);
  expect(
    (await other.submit(await other.open(recoveryLink), { password: `${PASSWORD}!` })).url.pathname,
  ).toBe("/account");
});
