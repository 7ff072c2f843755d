// A Portico install in a folder of its own, run through its command like any user's.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import pg from "pg";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const ADMIN_TOKEN = "admin-token-for-tests-0123456789abcdef";
export const SECRET = "secret-for-tests-0123456789abcdef0123";

/** The command for a server that lives for seconds, too briefly to repay V8's background threads. */
export const SHORT_LIVED = [
  process.execPath,
  "--no-opt",
  "--liftoff-only",
  "--single-threaded-gc",
  join(ROOT, "dist/portico.js"),
];

const PORTS_A_WORKER = 2000;
/** Vitest counts its workers from 1 and Playwright from 0. Their main processes get the first range. */
const worker = Number(process.env.VITEST_POOL_ID ?? Number(process.env.TEST_PARALLEL_INDEX ?? -1) + 1);
let portTurn = Math.floor(Math.random() * PORTS_A_WORKER);

/**
 * From a range of this worker's own, below the one that systems hand out by themselves. So nothing takes the port
 * before it is used, or while its server restarts.
 */
export async function freePort() {
  for (;;) {
    const port = 12_000 + (worker % 10) * PORTS_A_WORKER + (portTurn++ % PORTS_A_WORKER);
    const probe = createServer().listen(port);
    const isFree = await once(probe, "listening").then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => probe.close(resolve));
    if (isFree) return port;
  }
}

export async function waitFor(read, what, seconds = 60) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(20)) {
    const value = await read();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return !fs.existsSync("/proc") || fs.readFileSync(`/proc/${pid}/cmdline`).length > 0;
  } catch {
    return false;
  }
}

export async function query(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export class Install {
  /** What the server has printed since its last start. */
  output = "";

  static async create({
    env = {},
    command = [process.execPath, join(ROOT, "dist/portico.js")],
    spawnOptions = {},
  } = {}) {
    const port = await freePort();
    // The folder has mode 0700.
    const folder = fs.mkdtempSync(join(tmpdir(), "portico-test-"));
    return Object.assign(new Install(), {
      port,
      folder,
      command,
      spawnOptions,
      dataDir: join(folder, ".portico"),
      url: `http://localhost:${port}`,
      issuer: new URL(env.PORTICO_ISSUER ?? `http://localhost:${port}`).origin,
      env: { PATH: process.env.PATH, PORT: String(port), PORTICO_ADMIN_TOKEN: ADMIN_TOKEN, ...env },
    });
  }

  spawn(args, env) {
    const [program, ...first] = this.command;
    return spawn(program, [...first, ...args], {
      cwd: this.folder,
      env: { ...this.env, ...env },
      ...this.spawnOptions,
    });
  }

  /** Runs a command to its end. */
  async run(args, env = {}) {
    const child = this.spawn(args, env);
    const result = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) child[stream].on("data", (chunk) => (result[stream] += chunk));
    const giveUp = setTimeout(() => child.kill(), 60_000);
    const [code] = await once(child, "close");
    clearTimeout(giveUp);
    return { ...result, code };
  }

  async start(env = {}, seconds = 60) {
    this.output = "";
    const server = (this.server = this.spawn(["start"], env));
    this.exited = once(server, "close");
    for (const stream of [server.stdout, server.stderr]) stream.on("data", (chunk) => (this.output += chunk));
    await waitFor(
      () => this.output.includes("Portico is ready") || server.exitCode !== null,
      "the start",
      seconds,
    );
    if (server.exitCode !== null) throw new Error(`Portico did not start:\n${this.output}`);
    return this;
  }

  /** Gives the exit code. */
  async stop(signal = "SIGTERM") {
    this.server?.kill(signal);
    return (await this.exited)?.[0];
  }

  async remove() {
    await this.pool?.end();
    await this.stop();
    const leftOver = this.postgres();
    if (leftOver && isRunning(leftOver.pid)) {
      process.kill(leftOver.pid, "SIGINT");
      await waitFor(() => !isRunning(leftOver.pid), "PostgreSQL to stop");
    }
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  get setupLink() {
    return /\S+\/setup\?token=\S+/.exec(this.output)?.[0];
  }

  get logs() {
    const wholeLines = this.output.split("\n").slice(0, -1);
    return wholeLines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  }

  /** The private reason for which a request was refused. */
  reasonFor(response) {
    const requestId = response.headers.get("x-request-id");
    return waitFor(
      () => this.logs.find((line) => line.requestId === requestId && line.reason)?.reason,
      "a reason",
      10,
    );
  }

  write(name, content) {
    fs.writeFileSync(join(this.folder, name), content);
    return name;
  }

  postgres() {
    const lockFile = join(this.dataDir, "postgres/postmaster.pid");
    if (!fs.existsSync(lockFile)) return undefined;
    const [pid, , , port] = fs.readFileSync(lockFile, "utf8").split("\n").map(Number);
    return { pid, port };
  }

  databaseUrl(database = "postgres") {
    if (this.env.DATABASE_URL) return this.env.DATABASE_URL;
    const password = fs.readFileSync(join(this.dataDir, "database-password"), "utf8").trim();
    return `postgresql://portico:${password}@127.0.0.1:${this.postgres().port}/${database}`;
  }

  async sql(text, values, database) {
    if (!this.env.DATABASE_URL) return query(this.databaseUrl(database), text, values);
    // An outside database stays up, so its connection can be kept.
    this.pool ??= new pg.Pool({ connectionString: this.env.DATABASE_URL, max: 2 });
    return (await this.pool.query(text, values)).rows;
  }

  /** For an embedded database whose data need not survive a crash of the machine. */
  async skipDiskSyncs() {
    for (const setting of ["fsync", "full_page_writes"]) await this.sql(`ALTER SYSTEM SET ${setting} = off`);
    await this.sql("SELECT pg_reload_conf()");
  }

  /** Calls the admin API with the admin token. */
  async admin(method, path, body, token = ADMIN_TOKEN) {
    const response = await fetch(`${this.url}/api/admin${path}`, {
      method,
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    return { status: response.status, ...(await response.json()) };
  }
}
