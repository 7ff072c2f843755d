import fs from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { constants, createGzip } from "node:zlib";
import { openSnapshot } from "@/lib/operations/backup";
import { randomToken } from "@/lib/platform/crypto";
import { errorCode, errorMessage } from "@/lib/platform/errors";
import { version as release } from "../../package.json";
import { syncFolder } from "../durable-file";
import { secretFileIn } from "../embedded/secret-file";
import { MIGRATIONS_FOLDER, withDatabase } from "../installation";
import type { CommandContext } from "./command";
import { auditBackup } from "@/lib/operations/audit";

const EXISTS = "it exists already, and a backup never overwrites. Choose another name.";

const WRITE_FAULTS: Record<string, string> = {
  EEXIST: EXISTS,
  ENOENT: "its folder does not exist.",
  ENOTDIR: "its folder does not exist.",
  EACCES: "permission to write it is denied.",
  EROFS: "its file system is read-only.",
  ENOSPC: "the disk is full.",
};

/** Unlike a rename, a link fails if the name has been taken meanwhile. */
function publish(draft: string, file: string): void {
  try {
    fs.linkSync(draft, file);
  } catch (error) {
    // Some file systems, such as exFAT and many network shares, have no links.
    if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(errorCode(error) ?? "") || fs.existsSync(file)) throw error;
    fs.renameSync(draft, file);
  }
}

/** The file appears whole or not at all. */
async function writeCompressed(file: string, content: AsyncIterable<string | Buffer>): Promise<void> {
  const draft = `${file}.${randomToken(6)}.partial`;
  const removeDraft = () => {
    if (fs.existsSync(draft)) fs.rmSync(draft);
  };
  // A signal ends the process without unwinding.
  process.once("exit", removeDraft);
  try {
    const fd = fs.openSync(draft, "wx", 0o600);
    const compress = createGzip({ level: constants.Z_BEST_SPEED });
    await pipeline(content, compress, fs.createWriteStream(draft, { fd, flush: true }));
    publish(draft, file);
    syncFolder(dirname(file));
  } catch (error) {
    const fault = WRITE_FAULTS[errorCode(error) ?? ""];
    throw fault ? new Error(`${file}: ${fault}`) : error;
  } finally {
    removeDraft();
  }
}

export async function backup({ config }: CommandContext, file: string): Promise<void> {
  if (fs.existsSync(file)) throw new Error(`${file}: ${EXISTS}`);
  const { rows, tables } = await withDatabase(config, {}, async (client, secret) => {
    const snapshot = await openSnapshot(client, { secret, release, migrationsFolder: MIGRATIONS_FOLDER });
    await writeCompressed(file, snapshot.content);
    // The file is good without its entry, and a standby or a role that only reads cannot write one.
    await auditBackup(client, snapshot.takenAt).catch((error: unknown) =>
      console.error(`The backup is complete, but is not in the audit log: ${errorMessage(error)}`),
    );
    return snapshot.totals;
  });
  const place = config.secret ? "PORTICO_SECRET" : secretFileIn(config.dataDir);
  console.log(`Wrote ${rows} rows of ${tables} tables to ${file}.`);
  console.log(
    `A restore needs the secret, which is not in the backup. Keep a copy of ${place} somewhere else.`,
  );
}
