import { systemActor } from "@/lib/access/actor";
import { exportManifest } from "@/lib/manifest/export";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

/** Only the manifest goes to standard output, so that it can be redirected to a file. */
export async function exportCommand({ config, tenant: slug }: CommandContext): Promise<void> {
  const { text, notes } = await withInstallation(config, { migrates: "never" }, async () =>
    exportManifest(systemActor(await transaction((tx) => tenantForCommand(tx, slug)))),
  );
  process.stdout.write(text);
  for (const note of notes) console.error(note);
}
