import { hash, randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import pg from "pg";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { addEntries, allSealed } from "../support/audit.js";
import { newUser } from "../support/flows.js";
import { query, ROOT, SECRET, waitFor } from "../support/install.js";
import {
  audited,
  contentOf,
  expectRefusal,
  expectStillWorking,
  installOn,
  populate,
  succeed,
  tablesIn,
} from "../support/operations.js";
import { readFixture } from "../support/releases.js";
import { newDatabase, servePortico } from "../support/served.js";

const source = await servePortico();
const file = join(source.folder, "good.backup");
const emptyInstall = async (env = {}) => installOn(await newDatabase({ empty: true }), env);
const textOf = (path) => gunzipSync(fs.readFileSync(path)).toString();
const takenAt = () => JSON.parse(textOf(file).split("\n")[1]).takenAt;
let held, report;

beforeAll(async () => {
  held = await populate(source);
  await allSealed(source);
  report = await succeed(source, ["backup", file]);
});

describe("a backup", () => {
  test("is private, says that a restore needs the secret, and does not hold it", () => {
    expect(fs.statSync(file).mode & 0o777).toBe(0o600);
    expect(report).toContain("A restore needs the secret");
    expect(report + textOf(file)).not.toContain(SECRET);
  });

  test("is refused, and leaves no file, for a taken name, a missing folder, a wrong secret or no data", async () => {
    const [files, bytes] = [fs.readdirSync(source.folder), fs.readFileSync(file)];
    await expectRefusal(source, ["backup", file], /exists already/);
    await expectRefusal(source, ["backup", "nowhere/b"], /folder does not exist/);
    await expectRefusal(source, ["backup", "b"], /PORTICO_SECRET is wrong/, { PORTICO_SECRET: `${SECRET}!` });
    await expectRefusal(source, ["backup", "b"], /no Portico data/, {
      DATABASE_URL: await newDatabase({ empty: true }),
    });
    await expectRefusal(source, ["backup", "b"], /There is no data in/, { DATABASE_URL: "" });
    expect(fs.readdirSync(source.folder)).toEqual(files);
    expect(fs.readFileSync(file)).toEqual(bytes);
  });

  test("is in the audit log once, since a refused one is not", async () => {
    expect(await audited(source, "backup.created")).toMatchObject([
      { actorType: "system", metadata: { takenAt: takenAt() } },
    ]);
    await succeed(source, ["audit", "verify"]);
  });

  test("is in the log of every tenant, and of a database that takes no writes is made without that", async () => {
    const portico = await emptyInstall();
    await succeed(portico, ["restore", file]);
    await portico.start();
    await portico.admin("POST", "/tenants", {
      slug: "acme",
      name: "Acme",
      issuer: "https://id.acme.example",
    });
    await portico.stop();
    await succeed(portico, ["backup", "first"]);
    const logged = `SELECT slug FROM audit_entries JOIN tenants t ON t.id = "tenantId" WHERE action = 'backup.created' ORDER BY 1`;
    await succeed(portico, ["audit", "verify", "--tenant", "acme"]);

    const readOnly = { PGOPTIONS: "-c default_transaction_read_only=on" };
    expect(await portico.run(["backup", "second"], readOnly)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/complete, but is not in the audit log: .*read-only/),
    });
    expect(textOf(join(portico.folder, "second"))).toContain('{"signature"');
    expect(await portico.sql(logged)).toEqual([{ slug: "acme" }, { slug: "default" }]);
  });

  /** Starts a backup, and holds it after it has begun its file: reading a sequence waits for a change to it. */
  async function heldBackup() {
    const portico = await installOn(await newDatabase());
    const blocker = new pg.Client(portico.env.DATABASE_URL);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query("CREATE SEQUENCE gate");
    await blocker.query("BEGIN; DROP SEQUENCE gate");
    const child = portico.spawn(["backup", "b"]);
    const waiting = `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    const { pid } = await waitFor(async () => (await portico.sql(waiting))[0], "the backup to wait");
    expect(fs.readdirSync(portico.folder)).toEqual([expect.stringMatching(/\.partial$/)]);
    return { portico, blocker, child, pid, exited: once(child, "close") };
  }

  test("that is interrupted, or loses its database, leaves no file", async () => {
    const interrupted = await heldBackup();
    interrupted.child.kill("SIGINT");
    expect((await interrupted.exited)[0]).toBe(130);
    expect(fs.readdirSync(interrupted.portico.folder)).toEqual([]);

    const lost = await heldBackup();
    await lost.portico.sql("SELECT pg_terminate_backend($1)", [lost.pid]);
    expect((await lost.exited)[0]).toBe(1);
    expect(fs.readdirSync(lost.portico.folder)).toEqual([]);
  });

  test("does not replace a file that appears while it runs", async () => {
    const { portico, blocker, exited } = await heldBackup();
    portico.write("b", "someone else's");
    await blocker.query("ROLLBACK");
    expect((await exited)[0]).toBe(1);
    expect(fs.readFileSync(join(portico.folder, "b"), "utf8")).toBe("someone else's");
  });

  test("shows one moment while users are being created", async () => {
    let isBackingUp = true;
    const writing = (async () => {
      while (isBackingUp) await newUser(source, { password: undefined });
    })();
    await succeed(source, ["backup", "busy.backup"]).finally(() => (isBackingUp = false));
    await writing;

    const target = await emptyInstall();
    await succeed(target, ["restore", join(source.folder, "busy.backup")]);
    const users = await target.sql("SELECT id::text FROM users ORDER BY 1");
    expect(users.length).toBeGreaterThan(1);
    expect(
      await target.sql(`SELECT "targetId" AS id FROM audit_entries WHERE action = 'user.created' ORDER BY 1`),
    ).toEqual(users);
    await succeed(target, ["audit", "verify"]);
  });
});

describe("a restore", () => {
  test("keeps subjects, tokens, recovery codes and the audit chain, which stays append-only", async () => {
    const target = await emptyInstall({ PORTICO_ISSUER: source.issuer });
    expect(await succeed(target, ["restore", file])).toMatch(/^Restored \d+ rows/);
    await expectStillWorking(await target.start(), held);
    expect(await audited(target, "backup.restored")).toMatchObject([{ metadata: { takenAt: takenAt() } }]);
    await expect(target.sql("DELETE FROM audit_entries")).rejects.toThrow("append-only");
  });

  test("brings back every row, sequence and waiting job, of a database larger than its heap", async () => {
    const [original, target] = [await emptyInstall(), await emptyInstall()];
    await succeed(original, ["restore", file]);
    await addEntries(original, 'a "quote", a \\, a\nline, \u2028 and 🙂', { count: 5000 });
    await original.sql(`
      INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", details)
      SELECT id, now(), 'theme.updated', 'system', 'theme', to_jsonb(repeat('x', 1000000))
      FROM tenants, generate_series(1, 150);
      INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", details)
      SELECT id, now(), 'theme.updated', 'system', 'theme', 'null' FROM tenants;
      INSERT INTO pgboss.job (name, data, start_after) VALUES ('clean-up', '{"a": 1}', now() + interval '1 day');
      ALTER DATABASE ${new URL(original.env.DATABASE_URL).pathname.slice(1)} SET DateStyle = 'SQL, DMY'`);
    const smallHeap = { NODE_OPTIONS: "--max-old-space-size=96" };
    await succeed(original, ["backup", "large.backup"], smallHeap);
    await succeed(target, ["restore", join(original.folder, "large.backup")], smallHeap);

    const content = await contentOf(target.env.DATABASE_URL);
    expect(content).toEqual(await contentOf(original.env.DATABASE_URL));
    expect(Number(content.jobs.count)).toBeGreaterThan(0);
  });

  test("takes the backup of an earlier release, and then migrates it", async () => {
    const { env, tables } = readFixture("20261220000000_initial.json");
    const [old, target] = [await emptyInstall(env), await emptyInstall(env)];
    await old.sql(
      fs.readFileSync(join(ROOT, "prisma/migrations/20261220000000_initial/migration.sql"), "utf8"),
    );
    await old.sql("CREATE TABLE _prisma_migrations (migration_name text, finished_at timestamptz)");
    for (const [table, rows] of Object.entries(tables)) {
      const insert = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
      await old.sql(insert, [JSON.stringify(rows)]);
    }
    await old.sql("SELECT setval('audit_entries_id_seq', max(id)) FROM audit_entries");
    await succeed(old, ["backup", "old.backup"]);
    expect(await old.sql("SELECT FROM _prisma_migrations")).toHaveLength(1);

    const output = await succeed(target, ["restore", join(old.folder, "old.backup")]);
    expect(output).toContain("Applied 20261220040000_accounts");
    expect(await target.sql("SELECT FROM users WHERE \"searchText\" <> ''")).toHaveLength(
      tables.users.length,
    );
    expect(await succeed(target, ["audit", "verify"])).toMatch(/is intact: [1-9]/);
  });

  function fromNewerRelease(text) {
    const [, header, ...rest] = text.split("\n");
    const changed = header.replace('"migrations":[', '"migrations":["29990101000000_later",');
    return [`portico-backup 1 ${hash("sha256", changed, "base64url")}`, changed, ...rest].join("\n");
  }

  const edited = (edit) => () => gzipSync(edit(textOf(file)));
  const withoutLastLine = (text) => text.slice(0, text.lastIndexOf('{"signature"'));
  const flipped = (bytes) => bytes.map((byte, index) => (index === bytes.length - 6 ? ~byte : byte));

  test.each([
    ["that is empty", () => "", /cut short|not a Portico backup/],
    ["of another kind", () => "name: Acme\n", /not a Portico backup/],
    ["that is cut in half", () => fs.readFileSync(file).subarray(0, fs.statSync(file).size / 2), /cut short/],
    ["without its last line", edited(withoutLastLine), /cut short/],
    ["with a flipped byte", () => flipped(fs.readFileSync(file)), /damaged/],
    ["with an altered row", edited((text) => text.replace("Test User", "Evil User")), /its signature/],
    ["with an altered key", edited((text) => text.replace('"sealed":"', '"sealed":"A')), /its checksum/],
    ["with a row after its end", edited((text) => `${text}["x"]\n`), /follows its end/],
    ["in a newer format", edited((text) => text.replace("backup 1", "backup 2")), /format 2.*newer release/],
    ["from a newer release", edited(fromNewerRelease), /29990101000000_later.*newer release/],
  ])("refuses a file %s, before it creates a database", async (_, content, cause) => {
    const target = await installOn(undefined, { PORTICO_SECRET: SECRET });
    await expectRefusal(target, ["restore", target.write("faulty", content())], cause);
    expect(fs.readdirSync(target.folder)).toEqual(["faulty"]);
  });

  test("refuses a missing file, a missing secret and a wrong one", async () => {
    const target = await installOn();
    await expectRefusal(target, ["restore", "absent"], /no such file/, { PORTICO_SECRET: SECRET });
    await expectRefusal(target, ["restore", file], /needs the secret/);
    await expectRefusal(target, ["restore", file], /the secret is wrong/, { PORTICO_SECRET: `${SECRET}!` });
    expect(fs.readdirSync(target.folder)).toEqual([]);
  });

  test("refuses a database that holds Portico or anything else", async () => {
    await expectRefusal(source, ["restore", file], /not empty/);
    const target = await emptyInstall();
    await target.sql("CREATE TABLE invoices ()");
    await expectRefusal(target, ["restore", file], /not empty: it has invoices/);
    expect(await tablesIn(target.env.DATABASE_URL)).toEqual(["public.invoices"]);
  });

  test("by a role that may not create tables names the grants with which it works", async () => {
    const target = await emptyInstall();
    const url = new URL(target.env.DATABASE_URL);
    url.username = url.password = `guest_${randomBytes(6).toString("hex")}`;
    await target.sql(`CREATE ROLE ${url.username} LOGIN PASSWORD '${url.password}'`);
    const asGuest = { DATABASE_URL: url.href };

    const { code, stderr } = await target.run(["restore", file], asGuest);
    expect([code, stderr]).toEqual([1, expect.stringContaining("Restore into a database that it owns")]);
    for (const grant of stderr.match(/GRANT .*;/g)) await target.sql(grant);
    await succeed(target, ["restore", file], asGuest);
  });

  test("that fails at its last table leaves the database empty", async () => {
    const [original, target] = [await installOn(await newDatabase()), await emptyInstall()];
    await query(original.env.DATABASE_URL, "CREATE TABLE zebras (name text)");
    await succeed(original, ["backup", "b"]);
    await expectRefusal(target, ["restore", join(original.folder, "b")], /table zebras/);
    expect(await tablesIn(target.env.DATABASE_URL)).toEqual([]);
  });
});
