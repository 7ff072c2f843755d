import { readFileSync, statSync } from "node:fs";

/** Whom PostgreSQL runs as, when that is not the user who started Portico. */
export interface Account {
  uid: number;
  gid: number;
}

/** In order of preference. Portico creates no account. */
const ACCOUNT_NAMES = ["portico", "postgres", "nobody"];

/** PostgreSQL refuses to run as root. An existing cluster stays with the account that owns it. */
export function accountFor(clusterDir: string): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  if (process.platform !== "linux") {
    throw new Error(
      "The embedded database runs as root only on Linux. Use another user, or set DATABASE_URL.",
    );
  }
  const cluster = statSync(clusterDir, { throwIfNoEntry: false });
  if (cluster && cluster.uid !== 0) return { uid: cluster.uid, gid: cluster.gid };

  const entries = readFileSync("/etc/passwd", "utf8")
    .split("\n")
    .map((line) => line.split(":"));
  for (const name of ACCOUNT_NAMES) {
    const [, , uid, gid] = entries.find(([entryName]) => entryName === name) ?? [];
    if (Number(uid) > 0) return { uid: Number(uid), gid: Number(gid) };
  }
  throw new Error("PostgreSQL cannot run as root. Create a user named portico for it, or set DATABASE_URL.");
}
