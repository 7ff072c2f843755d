// Tampering is done as someone with the database's own account would: with the triggers switched off.
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { dataOf, person } from "../support/accounts.js";
import { newGroup, newKey, newRole, newSlug } from "../support/admins.js";
import { addEntries, allSealed, openStream } from "../support/audit.js";
import { newClient, tokensFor } from "../support/flows.js";
import { Install } from "../support/install.js";
import { newDatabase, servePortico } from "../support/served.js";

const portico = await servePortico({ PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1" });
const TABLES = ["audit_entries", "audit_seals", "audit_chains", "audit_unsealed"];
const NO_TENANT = "00000000-0000-4000-8000-000000000000";

const verify = (...args) => portico.run(["audit", "verify", ...args]);
const unguarded = (statements) => portico.sql(`SET LOCAL session_replication_role = replica; ${statements}`);
const eachTable = (statement) => TABLES.map(statement).join(";");

/** Gives a function that puts the log back as it is now, which also runs when the test ends. */
async function snapshot() {
  const suffix = newSlug();
  await portico.sql(eachTable((table) => `CREATE TABLE ${table}_${suffix} AS TABLE ${table}`));
  async function restore() {
    await unguarded(
      eachTable((table) => `DELETE FROM ${table}; INSERT INTO ${table} TABLE ${table}_${suffix}`),
    );
  }
  onTestFinished(restore);
  return restore;
}

async function expectIntact(...args) {
  const { code, stdout, stderr } = await verify(...args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toContain("is intact");
  return stdout;
}

async function expectFault(fault, ...args) {
  const { code, stderr } = await verify(...args);
  expect(stderr).toMatch(fault);
  expect(code).toBe(1);
}

const faultOf = (id, what) => new RegExp(`Entry ${id} \\(.*\\) was ${what}`);
const seals = () => portico.sql(`SELECT "entryId" AS id, position FROM audit_seals ORDER BY position`);

test("a stream hears of a change on another node, and does not hold up a stop", async () => {
  const { DATABASE_URL, PORTICO_SECRET } = portico.env;
  const other = await Install.create({
    env: { DATABASE_URL, PORTICO_SECRET, PORTICO_ISSUER: portico.issuer },
  });
  onTestFinished(() => other.remove());
  const stream = await openStream(await other.start(), "action=group.created");
  const group = await newGroup(portico);
  expect((await stream.next()).targetId).toBe(group.id);
  const stopped = other.stop();
  // A stream that outlasted the server's patience would be cut off, and this would throw.
  expect(await stream.next()).toBeUndefined();
  expect(await stopped).toBe(0);
});

test("erasing a user blanks where their requests came from, and the log stays intact", async () => {
  const [user, bystander] = [await person(portico), await person(portico)];
  await user.agent.signIn({ ...user, password: "not the password" });
  await tokensFor(user.agent, await newClient(portico, { clientType: "public" }));
  await allSealed(portico);
  dataOf(await portico.admin("POST", `/users/${user.id}/erase`));
  const signIns = async ({ id }) => dataOf(await portico.admin("GET", `/audit?action=sign_in&userId=${id}`));
  const blank = { ip: null, userAgent: null, actorEmail: null };
  expect(await signIns(user)).toMatchObject([blank, blank]);
  expect(dataOf(await portico.admin("GET", `/audit?action=token&userId=${user.id}`))).toMatchObject([blank]);
  expect(await signIns(bystander)).toMatchObject([{ ip: bystander.agent.headers["x-forwarded-for"] }]);
  await expectIntact();
});

test("a role that may not read users sees their ids, and cannot search by their names", async () => {
  const user = await person(portico);
  const { admin } = await newKey(portico, { role: await newRole(portico, ["audit:read"]) });
  const seen = dataOf(await admin("GET", `/audit?actorId=${user.id}`));
  expect(seen).toMatchObject([{ actorUserId: user.id, actorEmail: null }]);
  expect(JSON.stringify(seen)).not.toContain(user.email);
  expect(dataOf(await admin("GET", `/audit?q=${user.email}`))).toEqual([]);
});

describe("with the server stopped, verify", () => {
  test("seals what is waiting, and finds a rollback by a checkpoint", async () => {
    await allSealed(portico);
    await portico.stop();
    const rollBack = await snapshot();
    await addEntries(portico, "theme");
    const [, checkpoint] = /Checkpoint: (\S+)/.exec(await expectIntact());
    await expectIntact("--checkpoint", checkpoint);
    await rollBack();
    await expectFault("before the checkpoint", "--checkpoint", checkpoint);
    await addEntries(portico, "another");
    await expectFault("is not the one of the checkpoint", "--checkpoint", checkpoint);
    await expectFault("--checkpoint takes", "--checkpoint", "12");
  });

  test("says so if an old log has been sealed anew", async () => {
    await snapshot();
    expect(await expectIntact()).not.toContain("sealed only at");
    await unguarded(`UPDATE audit_entries SET "createdAt" = "createdAt" - interval '2 hours';
      DELETE FROM audit_seals; DELETE FROM audit_chains;
      INSERT INTO audit_unsealed SELECT "tenantId", id FROM audit_entries ON CONFLICT DO NOTHING`);
    expect(await expectIntact()).toContain("sealed only at");
  });

  test.each([
    ["content", `details = '{"role": "owner"}'`],
    ["IP address", `"ipAddress" = '192.0.2.99'`],
  ])("names the first entry whose %s was changed", async (_, change) => {
    await snapshot();
    const { id } = (await seals())[3];
    await unguarded(`UPDATE audit_entries SET ${change} WHERE id >= ${id}`);
    await expectFault(faultOf(id, "changed"));
  });

  test.each([
    ["first", 0],
    ["middle", 3],
    ["last", -1],
  ])("names the %s entry when it was removed, or its place if its seal went too", async (_, index) => {
    await snapshot();
    const { id, position } = (await seals()).at(index);
    await unguarded(`DELETE FROM audit_entries WHERE id = ${id}`);
    await expectFault(faultOf(id, "removed"));
    await unguarded(`DELETE FROM audit_seals WHERE "entryId" = ${id}`);
    await expectFault(new RegExp(`position ${position}, .* was removed with its seal`));
  });

  test("names an entry that was added outside the chain", async () => {
    await snapshot();
    const [id] = await addEntries(portico, "theme");
    await portico.sql("DELETE FROM audit_unsealed");
    await expectFault(`Entry ${id} was added outside the chain`);
  });

  test.each([
    ["forged", `UPDATE audit_chains SET "prunedBefore" = now()`],
    ["removed", "DELETE FROM audit_chains"],
  ])("finds a %s record of the chain's ends, which raises an incident", async (_, statement) => {
    await snapshot();
    await portico.sql(`DELETE FROM incidents; ${statement}`);
    await expectFault("The record of the chain's ends was changed or removed.");
    await addEntries(portico, "theme");
    await expectFault("was changed or removed after position");
    expect(await portico.sql("SELECT type FROM incidents")).toEqual([{ type: "audit_chain_broken" }]);
  });
});

test("retention deletes only what is old, and a removal is still found", async () => {
  await portico.stop();
  // A log that begins with old entries. Another old one comes late, between two that are kept.
  await unguarded(eachTable((table) => `DELETE FROM ${table}`));
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);
  await addEntries(portico, "theme", { count: 3, at: daysAgo(40) });
  const kept = await addEntries(portico, "theme", { at: daysAgo(29) });
  await addEntries(portico, "theme", { at: daysAgo(31) });
  kept.push(...(await addEntries(portico, "theme")));

  await portico.start({ PORTICO_AUDIT_RETENTION: "30d" });
  const list = async (action) => dataOf(await portico.admin("GET", `/audit?action=${action}`));
  await expect.poll(() => list("audit.pruned")).toMatchObject([{ metadata: { deleted: 4 } }]);
  expect((await list("theme")).map(({ id }) => id).reverse()).toEqual(kept);
  expect(await expectIntact()).toContain("Retention has deleted what came before");
  const pull = async (cursor) => dataOf(await portico.admin("GET", `/audit/export?cursor=${cursor}`));
  expect([(await pull(1)).missed, (await pull(0)).missed]).toEqual([true, false]);

  await unguarded(`DELETE FROM audit_entries WHERE id = ${kept[0]}`);
  await expectFault(faultOf(kept[0], "removed"));
});

test("tenants that are sealed together keep their own chains, and a break in one is no other's", async () => {
  const shared = await Install.create({
    env: { DATABASE_URL: await newDatabase(), PORTICO_SECRET: portico.env.PORTICO_SECRET },
  });
  onTestFinished(() => shared.remove());
  await shared.start();
  const slugs = ["first", "second", "third"];
  for (const slug of slugs)
    dataOf(await shared.admin("POST", "/tenants", { slug, name: slug, issuer: `https://${slug}.example` }));
  await allSealed(shared);
  await shared.sql(`
    INSERT INTO audit_chains SELECT id, 0, '', 0, '', NULL, NULL, 'forged' FROM tenants WHERE slug = 'second'
      ON CONFLICT ("tenantId") DO UPDATE SET signature = 'forged';
    INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", details)
    SELECT id, now(), 'theme.updated', 'system', 'theme', '{}' FROM generate_series(1, 20), tenants`);
  await allSealed(shared);

  const codes = [];
  for (const slug of slugs) codes.push((await shared.run(["audit", "verify", "--tenant", slug])).code);
  expect(codes).toEqual([0, 1, 0]);
});

test("neither one tenant's bulk load nor a waiting row of no tenant holds up another tenant's seals", async () => {
  const shared = await Install.create({
    env: { DATABASE_URL: await newDatabase(), PORTICO_SECRET: portico.env.PORTICO_SECRET },
  });
  onTestFinished(() => shared.remove());
  await shared.start();
  const small = { slug: "small", name: "Small", issuer: "https://small.example" };
  const { id } = dataOf(await shared.admin("POST", "/tenants", small));
  const addToSmall = `INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", details)
    VALUES ('${id}', now(), 'theme.updated', 'system', 'theme', '{}')`;
  const waiting = () => shared.sql(`SELECT FROM audit_unsealed WHERE "tenantId" = $1`, [id]);

  await shared.sql(`
    INSERT INTO audit_unsealed ("tenantId", "entryId") VALUES ('${NO_TENANT}', -1);
    INSERT INTO audit_chains VALUES ('${NO_TENANT}', 0, '', 0, '', NULL, NULL, 'forged'); ${addToSmall}`);
  await expect.poll(waiting).toEqual([]);

  // While this lock is held, the bulk load cannot be sealed at all.
  const sealer = new pg.Client(shared.databaseUrl());
  await sealer.connect();
  await sealer.query(
    `SELECT pg_advisory_lock(hashtextextended('audit-chain:' || id, 0)) FROM tenants WHERE slug = 'default'`,
  );
  try {
    await addEntries(shared, "bulk", { count: 10_500 });
    await shared.sql(addToSmall);
    await expect.poll(waiting).toEqual([]);
  } finally {
    await sealer.end();
  }
});
