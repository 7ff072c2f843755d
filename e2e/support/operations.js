// What the tests of backup, restore and rotation share.
import { decodeJwt } from "jose";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { dataOf, personWithTotp, visitor } from "./accounts.js";
import { newClient, refresh, tokensFor } from "./flows.js";
import { Install, query, SECRET, SHORT_LIVED } from "./install.js";

/** An install that lasts for the running test. With no address, its database is embedded. */
export async function installOn(databaseUrl, env = {}) {
  const outside = databaseUrl && { DATABASE_URL: databaseUrl, PORTICO_SECRET: SECRET };
  const portico = await Install.create({ env: { ...outside, ...env }, command: SHORT_LIVED });
  onTestFinished(() => portico.remove());
  return portico;
}

export async function succeed(portico, args, env) {
  const result = await portico.run(args, env);
  expect(result.code, result.stderr).toBe(0);
  return result.stdout;
}

export async function expectRefusal(portico, args, cause, env) {
  expect(await portico.run(args, env)).toMatchObject({ code: 1, stderr: expect.stringMatching(cause) });
}

/** A person with a second factor, signed in to a client with pairwise subjects. */
export async function populate(portico) {
  const client = await newClient(portico, { subjectType: "pairwise" });
  const user = await personWithTotp(portico);
  const tokens = await tokensFor(user.agent, client);
  return { client, user, refreshToken: tokens.refresh_token, subject: decodeJwt(tokens.id_token).sub };
}

/** Uses the client's secret, the refresh token, the password and a recovery code, and checks the audit chain. */
export async function expectStillWorking(portico, held) {
  const { client, user, subject } = held;
  const { body } = await refresh(portico, client, held.refreshToken);
  expect(decodeJwt(body.id_token).sub).toBe(subject);
  held.refreshToken = body.refresh_token;

  const agent = visitor(portico);
  const { mfaToken } = dataOf(await agent.signIn(user));
  dataOf(await agent.auth("mfa", { mfaToken, recoveryCode: user.recoveryCodes.pop() }));
  expect(decodeJwt((await tokensFor(agent, client)).id_token).sub).toBe(subject);
  expect(await succeed(portico, ["audit", "verify"])).toMatch(/is intact: [1-9]/);
}

/** The default tenant's entries, as an admin reads them. */
export const audited = async (portico, action) =>
  dataOf(await portico.admin("GET", `/audit?action=${action}`));

const LIST_TABLES = `SELECT schemaname || '.' || tablename AS name FROM pg_tables
  WHERE schemaname IN ('public', 'pgboss') ORDER BY 1`;

export const tablesIn = async (url) => (await query(url, LIST_TABLES)).map(({ name }) => name);

/** Every row, sequence, constraint and trigger that a restore must bring back. */
export async function contentOf(url) {
  const selections = {
    sequences: "SELECT sequencename, last_value FROM pg_sequences",
    constraints: `SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
      WHERE connamespace = 'public'::regnamespace AND contype <> 'n'`,
    triggers: "SELECT tgname, tgenabled FROM pg_trigger WHERE NOT tgisinternal",
    jobs: "SELECT * FROM pgboss.job WHERE state < 'completed'",
    queues: "SELECT name, policy, retry_limit, retry_delay, retry_backoff, expire_seconds FROM pgboss.queue",
  };
  for (const name of await tablesIn(url)) {
    if (/^public\.[^_]/.test(name)) selections[name] = `SELECT * FROM ${name}`;
  }
  // Each of the two commands adds one entry to its own database.
  selections["public.audit_entries"] += " WHERE action NOT LIKE 'backup.%'";
  const digests = Object.entries(selections).map(
    ([name, rows]) =>
      `SELECT '${name}' AS name, count(*), md5(string_agg(digest, '' ORDER BY digest COLLATE "C"))
       FROM (SELECT md5(t::text) AS digest FROM (${rows}) t) digests`,
  );
  const client = new pg.Client({ connectionString: url, options: "-c TimeZone=UTC -c DateStyle=ISO" });
  await client.connect();
  const { rows } = await client.query(digests.join(" UNION ALL ")).finally(() => client.end());
  return Object.fromEntries(rows.map(({ name, ...summary }) => [name, summary]));
}
