import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";

/** Higher than any system's process ids. */
const IMPOSSIBLE_PID = 2 ** 31 - 1;
const FLOCK_CONFLICT = 1;

/** On PostgreSQL's command line. It tells this folder's server from that of a copy of the folder. */
export function clusterName(clusterDir: string): string {
  const { dev, ino } = fs.statSync(clusterDir, { bigint: true });
  return `cluster_name=portico-${dev}-${ino}-db`;
}

function readOrEmpty(path: string): string {
  try {
    return fs.readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** Empty for a process that is gone, or dead and not yet reaped. */
function commandLine(pid: number): string {
  if (process.platform === "linux") return readOrEmpty(`/proc/${pid}/cmdline`);
  return spawnSync("ps", ["-ww", "-o", "command=", "-p", String(pid)], { encoding: "utf8" }).stdout;
}

function lockFile(clusterDir: string): string {
  return join(clusterDir, "postmaster.pid");
}

export function runningPostmaster(clusterDir: string): { pid: number; port: number } | undefined {
  const [pid = 0, , , port = 0] = readOrEmpty(lockFile(clusterDir)).split("\n").map(Number);
  return pid > 0 && commandLine(pid).includes(clusterName(clusterDir)) ? { pid, port } : undefined;
}

/**
 * PostgreSQL's own lock goes by process ids, which mean nothing between containers that share a volume.
 * This one is the kernel's, and lasts while any process has the returned descriptor, so the server is given it.
 * Node.js cannot take such a lock by itself. Without the `flock` program, as on macOS, PostgreSQL's is all there is.
 */
export function claimCluster(clusterDir: string): number | undefined {
  const descriptor = fs.openSync(clusterDir, "r");
  const { status } = spawnSync("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "ignore", descriptor] });
  if (status !== FLOCK_CONFLICT) return descriptor;
  fs.closeSync(descriptor);
  return undefined;
}

/**
 * After a crash, the lock file's process id may belong to a zombie or to some other program, and PostgreSQL
 * would take either for a running server. The rest of the file stays, since by it PostgreSQL still checks
 * that no process of the old server is left.
 */
export function disownStaleLock(clusterDir: string): void {
  const content = readOrEmpty(lockFile(clusterDir));
  const pid = parseInt(content);
  if (!(pid > 0) || commandLine(pid).includes(clusterName(clusterDir))) return;
  try {
    process.kill(pid, 0);
  } catch {
    return;
  }
  // Without `flock`, another command may have started a server since the file was read.
  if (readOrEmpty(lockFile(clusterDir)) !== content) return;
  fs.writeFileSync(lockFile(clusterDir), content.replace(/^\d+/, String(IMPOSSIBLE_PID)));
}
