import { type ChildProcess, spawn, type StdioOptions } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { totalmem } from "node:os";
import { join } from "node:path";
import { type Account, accountFor } from "./account";
import { binariesFor } from "./binaries";
import type { DataDir } from "./data-dir";
import { claimCluster, clusterName, disownStaleLock } from "./postmaster";

export const DATABASE_USER = "portico";

/** Nothing of Portico's environment, which holds secrets and may hold PG… variables. */
const ENVIRONMENT = { PATH: "/usr/bin:/bin", LC_ALL: "C", NODE_ENV: "production" } as const;

function logPath(dataDir: DataDir): string {
  return join(dataDir.path, "postgres.log");
}

/** PostgreSQL's own words for why it stopped. */
export function lastComplaint(dataDir: DataDir): string {
  const lines = fs.readFileSync(logPath(dataDir), "utf8").trim().split("\n");
  const line = lines.findLast((text) => /FATAL|PANIC|error/.test(text)) ?? lines.at(-1) ?? "";
  return `${line.replace(/^.*?(FATAL|PANIC):\s*/, "")} (see ${logPath(dataDir)})`;
}

function run(
  dataDir: DataDir,
  program: string,
  folder: string,
  args: string[],
  extraFile?: number,
): ChildProcess {
  const account = accountFor(dataDir.clusterDir);
  const executable = join(binariesFor(account), program);
  const log = fs.openSync(logPath(dataDir), "a", 0o600);
  const stdio: StdioOptions = ["ignore", log, log, extraFile ?? "ignore"];
  // The other account may not be allowed through the folders above its data. It is therefore started
  // inside the folder, and reaches it through this link, which passes them by.
  const reachable = account ? "/proc/self/cwd" : folder;
  // Its own process group, so that Ctrl-C reaches Portico first and the database stops last.
  const child = spawn(executable, ["-D", reachable, ...args], {
    ...account,
    cwd: folder,
    stdio,
    detached: true,
    env: ENVIRONMENT,
  });
  fs.closeSync(log);
  return child;
}

function handOver(paths: string[], account: Account | undefined): void {
  if (!account) return;
  for (const path of paths) fs.lchownSync(path, account.uid, account.gid);
}

/** A sixteenth of the memory, from PostgreSQL's default up to 1 GiB. It is taken only as the data grows into it. */
function cacheMegabytes(): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.min(Math.max(Math.floor(bytes / 16 / 2 ** 20), 128), 1024);
}

/** Made under another name and then renamed, so that a crash never leaves half a cluster. */
export async function createCluster(dataDir: DataDir): Promise<void> {
  const draft = fs.mkdtempSync(join(dataDir.path, "draft-"));
  const [folder, passwordFile] = [join(draft, "postgres"), join(draft, "password")];
  try {
    fs.mkdirSync(folder, { mode: 0o700 });
    fs.writeFileSync(passwordFile, dataDir.databasePassword, { mode: 0o600 });
    handOver([folder, passwordFile], accountFor(dataDir.clusterDir));
    const password = fs.openSync(passwordFile, "r");
    const access = [`--username=${DATABASE_USER}`, "--auth=scram-sha-256", "--pwfile=/dev/fd/3"];
    // The built-in locale knows Unicode's upper and lower case, and never changes with the system's.
    const text = ["--encoding=UTF8", "--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"];
    const [exitCode] = (await once(
      run(
        dataDir,
        "initdb",
        folder,
        [...access, ...text, `--set=shared_buffers=${cacheMegabytes()}MB`],
        password,
      ),
      "exit",
    )) as [number];
    fs.closeSync(password);
    if (exitCode !== 0)
      throw new Error(`The embedded database could not be created: ${lastComplaint(dataDir)}`);
    // Another command may have got there first.
    if (!fs.existsSync(dataDir.clusterDir)) fs.renameSync(folder, dataDir.clusterDir);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** Port 0 gives any free one. */
export async function freePort(wanted: number): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(wanted, "127.0.0.1"), "listening");
    return (probe.address() as AddressInfo).port;
  } catch (error) {
    if (wanted === 0) throw error;
    return await freePort(0);
  } finally {
    await new Promise((resolve) => probe.close(resolve));
  }
}

/** The port of the last run if it is free, so that a server that outlived its database finds it again. */
function lastPort(clusterDir: string): number {
  const options = join(clusterDir, "postmaster.opts");
  return Number(fs.existsSync(options) && /"port=(\d+)"/.exec(fs.readFileSync(options, "utf8"))?.[1]) || 0;
}

/** A copy that root made, or restored from a backup, belongs to root and may have lost its mode. */
function adoptCopiedCluster(clusterDir: string): void {
  const { uid, mode } = fs.statSync(clusterDir);
  if (mode & 0o077) fs.chmodSync(clusterDir, 0o700);
  if (uid !== 0) return;
  const inside = fs.readdirSync(clusterDir, { recursive: true, encoding: "utf8" });
  handOver([...inside.map((name) => join(clusterDir, name)), clusterDir], accountFor(clusterDir));
}

/** Gives undefined if another server has the cluster. */
export async function launchPostgres(dataDir: DataDir): Promise<ChildProcess | undefined> {
  const { clusterDir } = dataDir;
  const settings = [
    clusterName(clusterDir),
    `port=${await freePort(lastPort(clusterDir))}`,
    `max_connections=${dataDir.maxConnections}`,
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
    // The details of an error quote rows.
    "log_error_verbosity=terse",
    "log_checkpoints=off",
  ];
  const claim = claimCluster(clusterDir);
  if (claim === undefined) return undefined;
  try {
    adoptCopiedCluster(clusterDir);
    disownStaleLock(clusterDir);
    const args = settings.flatMap((setting) => ["-c", setting]);
    const child = run(dataDir, "postgres", clusterDir, args, claim);
    await once(child, "spawn");
    child.unref();
    return child;
  } finally {
    fs.closeSync(claim);
  }
}
