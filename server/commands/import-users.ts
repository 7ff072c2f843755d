import { open, stat } from "node:fs/promises";
import { setFlagsFromString } from "node:v8";
import { z } from "zod";
import { systemActor } from "@/lib/access/actor";
import { importUsers } from "@/lib/import/import-users";
import { ImportSummary, RowReport } from "@/lib/import/report";
import { Encoding, requireImportSize, spool } from "@/lib/import/source";
import { transaction } from "@/lib/platform/database";
import { fileError } from "@/lib/platform/text-file";
import { validate } from "@/lib/platform/validation";
import { tenantForCommand } from "@/lib/setup/tenant";
import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

/** A name in a file must not move the cursor or forge a line. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

function report({ processed, total }: ImportSummary, rows: RowReport[]): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  for (const { row, user, outcome, messages } of rows) {
    console.log(
      printable(
        `row ${row}${user ? ` (${user})` : ""}: ${outcome === "created" ? "note" : outcome}: ${messages.join(" ")}`,
      ),
    );
  }
  if (processed < total)
    process.stderr.write(`${processed} of ${total} rows${process.stderr.isTTY ? "" : "\n"}`);
}

export async function importUsersCommand(
  { config, tenant: slug }: CommandContext,
  path: string,
  options: { dryRun: boolean; encoding?: string },
) {
  setFlagsFromString("--heap-growing-percent=50");
  const { encoding } = validate(z.object({ encoding: Encoding.optional() }), options);
  // A copy, because the file is read twice, and may be a pipe.
  const file = await stat(path)
    .then(({ size }) => requireImportSize(size))
    .then(() => open(path))
    .then((source) => spool(source.createReadStream()))
    .catch((error: unknown) => {
      throw fileError(path, error);
    });
  const { dryRun, created, skipped, failed, ignored } = await withInstallation(
    config,
    { migrates: options.dryRun ? "if_empty" : "always" },
    async () => {
      const tenant = await transaction((tx) => tenantForCommand(tx, slug));
      return importUsers(systemActor(tenant), file, { dryRun: options.dryRun, encoding, onProgress: report });
    },
  ).finally(() => file.close());

  if (ignored.length > 0) console.log(printable(`Not imported: ${ignored.join(", ")}`));
  console.log(
    `${dryRun ? "Dry run, nothing stored: " : ""}${created} created, ${skipped} skipped, ${failed} failed.`,
  );
  if (failed > 0) process.exitCode = 1;
}
