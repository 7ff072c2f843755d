import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import * as flow from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { freePort, Install, isRunning, ROOT, waitFor } from "../support/install.js";

async function newInstall(options = undefined) {
  const install = await Install.create(options);
  onTestFinished(() => install.remove());
  return install;
}

const SECRET = "a secret for tests, of more than 32 characters";

describe("the embedded database", () => {
  test("starts in a private folder without loosening it, and stops with Portico", async () => {
    const portico = await newInstall();
    for (const signal of ["SIGINT", "SIGTERM"]) {
      await portico.start();
      expect(portico.output).toContain(portico.dataDir);
      const { pid } = portico.postgres();
      expect(await portico.sql("SHOW listen_addresses")).toEqual([{ listen_addresses: "127.0.0.1" }]);
      expect(await portico.stop(signal)).toBe(0);
      expect([isRunning(pid), portico.postgres()]).toEqual([false, undefined]);
    }
    const modes = ["..", ".", "postgres", "secret", "database-password"].map(
      (name) => fs.statSync(join(portico.dataDir, name)).mode & 0o777,
    );
    expect(modes).toEqual([0o700, 0o700, 0o700, 0o600, 0o600]);
  });

  test("comes back whole after kill -9, whether or not PostgreSQL outlived it", async () => {
    const portico = await (await newInstall()).start();
    const client = await flow.newClient(portico);
    const agent = await flow.signedInAgent(portico);
    let tokens = await flow.tokensFor(agent, client);
    async function expectWhole() {
      await portico.start();
      expect(await flow.isActive(portico, client, tokens.access_token)).toBe(true);
      tokens = (await flow.refresh(portico, client, tokens.refresh_token)).body;
      expect([await agent.isSignedIn(), typeof tokens.refresh_token]).toEqual([true, "string"]);
    }

    const survivor = portico.postgres().pid;
    await portico.stop("SIGKILL");
    await expectWhole();
    expect(portico.postgres().pid).toBe(survivor);

    await portico.stop("SIGKILL");
    process.kill(survivor, "SIGKILL");
    await expectWhole();

    // After a reboot, the lock file's process id may belong to another program of the same user.
    await portico.stop("SIGKILL");
    process.kill(portico.postgres().pid, "SIGKILL");
    const lockFile = join(portico.dataDir, "postgres/postmaster.pid");
    const { uid, gid } = fs.statSync(lockFile);
    const bystander = spawn("sleep", ["60"], { uid, gid, cwd: "/" });
    onTestFinished(() => bystander.kill());
    fs.writeFileSync(lockFile, fs.readFileSync(lockFile, "utf8").replace(/^\d+/, bystander.pid));
    await expectWhole();
    await portico.stop();
    expect([isRunning(bystander.pid), portico.postgres()]).toEqual([true, undefined]);
  });

  test("is started again if it dies under a running Portico", async () => {
    const portico = await (await newInstall()).start();
    const user = await flow.newUser(portico);
    const { pid } = portico.postgres();
    process.kill(pid, "SIGKILL");
    await expect.poll(() => portico.postgres()?.pid ?? pid).not.toBe(pid);
    await expect.poll(async () => (await portico.admin("GET", `/users/${user.id}`)).status).toBe(200);
    expect(await portico.stop()).toBe(0);
  });

  test("two installs do not collide, even when one is a copy of the other's folder", async () => {
    const [first, second, copy] = await flow.times(3, () => newInstall());
    await Promise.all([first.start(), second.start()]);
    const [one, two] = [await flow.signedInAgent(first), await flow.signedInAgent(second)];
    const cookieNames = async (agent) =>
      (await agent.jar.getCookies(agent.portico.issuer)).map(({ key }) => key);
    // Each has a session, a browser and a state cookie.
    expect(new Set([...(await cookieNames(one)), ...(await cookieNames(two))]).size).toBe(6);

    await second.stop();
    fs.cpSync(second.dataDir, copy.dataDir, { recursive: true });
    await second.start();
    fs.copyFileSync(
      join(second.dataDir, "postgres/postmaster.pid"),
      join(copy.dataDir, "postgres/postmaster.pid"),
    );
    await flow.newUser(await copy.start());
    const totals = await Promise.all(
      [first, second, copy].map(async (install) => (await install.admin("GET", "/users")).data.length),
    );
    expect(totals).toEqual([1, 1, 2]);
  });

  test("commands share it, from the very first use, and the last one stops it", async () => {
    const portico = await newInstall();
    const results = await flow.times(3, () => portico.run(["migrate"]));
    expect(results.map(({ code, stderr }) => [code, stderr])).toEqual(Array(3).fill([0, ""]));
    expect(results.filter(({ stdout }) => stdout.includes("Applied"))).toHaveLength(1);
    expect(portico.postgres()).toBeUndefined();

    await portico.start();
    expect((await portico.run(["migrate"])).stdout).toBe("The database is up to date.\n");
    expect((await fetch(`${portico.url}/api/health`)).status).toBe(200);
  });
});

test("an interrupted command applies nothing and stops its database", async () => {
  const portico = await newInstall();
  const users = Array.from({ length: 500 }, (_, index) => ({
    email: `u${index}@example.com`,
    password: flow.PASSWORD,
  }));
  const applying = portico.spawn(["apply", portico.write("many.json", JSON.stringify({ users }))]);
  const atWork = () =>
    portico.sql("SELECT FROM pg_locks WHERE relation = 'users'::regclass AND mode = 'RowExclusiveLock'");
  await waitFor(async () => (await atWork().catch(() => [])).length, "the first user");
  applying.kill("SIGINT");
  expect([(await once(applying, "close"))[0], portico.postgres()]).toEqual([130, undefined]);
  expect((await portico.run(["recover", "u0@example.com"])).stderr).toContain("No such user");
});

test("a database whose server cannot be seen, as from another container, is not started a second time", async () => {
  const portico = await (await newInstall()).start();
  const lockFile = join(portico.dataDir, "postgres/postmaster.pid");
  const lock = fs.readFileSync(lockFile, "utf8");
  // There, the id in the lock file is some other process's. PostgreSQL itself looks at the file once a minute.
  fs.writeFileSync(lockFile, lock.replace(/^\d+/, process.pid));
  const result = await portico.run(["migrate"]);
  const afterwards = fs.readFileSync(lockFile, "utf8");
  fs.writeFileSync(lockFile, lock);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("another container") });
  expect(parseInt(afterwards)).toBe(process.pid);
});

test("recover in a folder without data says so, and makes none", async () => {
  const portico = await newInstall();
  expect((await portico.run(["recover", "a@example.com"])).stderr).toContain(
    `There is no data in ${portico.dataDir}`,
  );
  expect(fs.readdirSync(portico.folder)).toEqual([]);
});

test("SIGTERM lets a running request finish", async () => {
  const portico = await (await newInstall()).start();
  const service = await flow.newService(portico);
  const headers = {
    authorization: flow.basic(service.id, service.secret),
    "content-type": "application/x-www-form-urlencoded",
    expect: "100-continue",
  };
  const slow = request(`${portico.url}/api/oidc/token`, { method: "POST", headers });
  await once(slow, "continue");
  const stopped = portico.stop();
  await expect.poll(() => portico.output).toContain("stopping");
  const [response] = await once(slow.end("grant_type=client_credentials"), "response");
  expect([response.resume().statusCode, await stopped]).toEqual([200, 0]);
});

test("SIGTERM answers the connections that still queue for the port", async () => {
  const portico = await (await newInstall()).start();
  // The system completes connections for a process that is held, and queues them.
  portico.server.kill("SIGSTOP");
  onTestFinished(() => void portico.server.kill("SIGCONT"));
  const queued = await flow.times(20, async () => {
    const outgoing = request(`${portico.url}/api/oidc/jwks`, { agent: false }).end();
    await once(outgoing, "finish");
    return outgoing;
  });
  const statuses = queued.map(async (outgoing) => (await once(outgoing, "response"))[0].resume().statusCode);
  const stopped = portico.stop();
  portico.server.kill("SIGCONT");
  expect([await Promise.all(statuses), await stopped]).toEqual([Array(20).fill(200), 0]);
});

test("DATABASE_URL switches to an outside server, in any time zone, and Prisma agrees with its migrations", async () => {
  const host = await (await newInstall()).start();
  await host.sql("CREATE DATABASE outside");
  await host.sql("ALTER DATABASE outside SET timezone = 'Pacific/Auckland'");
  const portico = await newInstall();
  // As Notepad saves it.
  portico.write(
    ".env",
    `\uFEFFDATABASE_URL=${host.databaseUrl("outside")}\r\nPORTICO_SECRET="${SECRET}"\r\n`,
  );
  expect((await portico.run(["recover", "a@example.com"])).stderr).toContain("holds no Portico data");
  expect(await host.sql("SELECT FROM pg_tables WHERE schemaname = 'public'", [], "outside")).toEqual([]);
  await portico.start();
  const tokens = await flow.tokensFor(await flow.signedInAgent(portico), await flow.newClient(portico));
  const { auth_time } = JSON.parse(Buffer.from(tokens.id_token.split(".")[1], "base64url"));
  expect(Math.abs(auth_time - Date.now() / 1000)).toBeLessThan(600);
  expect(fs.readdirSync(portico.folder)).toEqual([".env"]);

  const env = { ...process.env, DATABASE_URL: host.databaseUrl("outside"), CHECKPOINT_DISABLE: "1" };
  const prisma = (...args) =>
    execFileSync(join(ROOT, "node_modules/.bin/prisma"), ["migrate", ...args], {
      cwd: ROOT,
      env,
      stdio: "pipe",
    }).toString();
  expect(prisma("status")).toContain("up to date");
  expect(prisma("diff", "--from-config-datasource", "--to-schema", "prisma/schema")).toContain(
    "No difference",
  );

  await host.stop();
  expect((await fetch(`${portico.url}/api/health`)).status).toBe(503);
  expect((await portico.admin("GET", "/users")).error.code).toBe("service_unavailable");
  await host.start();
  await expect.poll(async () => (await portico.admin("GET", "/users")).status).toBe(200);
});

describe("a start that cannot go on says why, once, and changes nothing", () => {
  async function expectRefusal(portico, env, message) {
    const { code, stdout, stderr } = await portico.run(["start"], env);
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/^portico: .*\n$/);
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain("hunter2");
  }

  test("before it has touched the folder", async () => {
    const portico = await newInstall();
    const taken = await httpServer(() => undefined);
    onTestFinished(taken.close);
    const unreachable = `postgresql://portico:hunter2@127.0.0.1:${await freePort()}/portico`;
    portico.write("bad.yaml", "users:\n  - email: a@example.com\n    password: hunter2\n");
    for (const [env, message] of [
      [{ PORT: new URL(taken.origin).port }, /Port \d+ is already in use/],
      [{ PORTICO_ISSUER: "http://id.example" }, /PORTICO_ISSUER must be https/],
      [{ DATABASE_URL: unreachable }, /PORTICO_SECRET is required/],
      [
        { DATABASE_URL: unreachable, PORTICO_SECRET: SECRET },
        /Cannot connect to the database at 127\.0\.0\.1:\d+: .*ECONNREFUSED/,
      ],
      [{ PORTICO_MANIFEST: "bad.yaml" }, /bad\.yaml, line 3: users\[0\]\.password: Use at least 12/],
      [{ PORTICO_MANIFEST: "missing.yaml" }, /missing\.yaml: there is no such file/],
    ]) {
      await expectRefusal(portico, env, message);
      expect(fs.readdirSync(portico.folder)).toEqual(["bad.yaml"]);
    }
  });

  test("with data in place", async () => {
    const portico = await (await newInstall()).start();
    const owner = await flow.newUser(portico, { role: "owner" });
    const state = () =>
      portico.sql("SELECT (SELECT count(*) FROM audit_entries) AS entries, issuer FROM tenants");
    const before = await state();
    await expectRefusal(portico, { PORT: await freePort() }, /already serving this database as http/);
    await portico.stop();

    await expectRefusal(portico, { PORTICO_SECRET: SECRET }, /PORTICO_SECRET is wrong/);
    portico.write(
      "demote.yaml",
      `users:\n  - email: new@example.com\n  - { email: ${owner.email}, role: member }\n`,
    );
    await expectRefusal(
      portico,
      { PORTICO_MANIFEST: "demote.yaml", PORTICO_ISSUER: "https://id.example" },
      /line 3: users\[1\]: This is the last owner/,
    );
    fs.renameSync(join(portico.dataDir, "secret"), join(portico.folder, "secret"));
    await expectRefusal(portico, {}, /"secret" is missing/);
    fs.renameSync(join(portico.folder, "secret"), join(portico.dataDir, "secret"));
    expect(portico.postgres()).toBeUndefined();

    await portico.start();
    expect(await state()).toEqual(before);
    await portico.sql(`UPDATE _prisma_migrations SET migration_name = '29990101000000_future'`);
    await portico.stop();
    await expectRefusal(portico, {}, /newer release/);
  });
});

test.each(["start", "migrate", "apply", "recover"])("portico %s --help names --tenant", async (command) => {
  expect(await (await newInstall()).run([command, "--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("--tenant"),
  });
});
