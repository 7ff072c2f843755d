import { systemActor } from "@/lib/access/actor";
import { applyManifest, type Change } from "@/lib/manifest/apply";
import { readManifest } from "@/lib/manifest/manifest";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { withInstallation } from "../installation";
import { type CommandContext, MANIFEST_TRANSACTION } from "./command";

export function describeChange({ subject, created, changed }: Change): string {
  return created ? `create ${subject}` : `update ${subject}: ${changed.join(", ")}`;
}

export async function apply(
  { config, tenant }: CommandContext,
  file: string,
  dryRun: boolean,
): Promise<void> {
  const manifest = await readManifest(file);
  await withInstallation(config, { migrates: dryRun ? "if_empty" : "always" }, async () => {
    // A dry run does all the work and then rolls it back, so it meets every refusal that a real run would.
    const changes = await transaction(
      async (tx) => applyManifest(tx, systemActor(await tenantForCommand(tx, tenant)), manifest),
      { ...MANIFEST_TRANSACTION, rollBack: dryRun },
    );
    // At once, because a generated secret exists nowhere else.
    report(changes, dryRun);
  });
}

function report(changes: Change[], dryRun: boolean): void {
  for (const change of changes) {
    console.log(describeChange(change));
    if (change.generated && !dryRun) console.log(`  generated secret, shown only now: ${change.generated}`);
  }
  const count = changes.length === 1 ? "1 change" : `${changes.length} changes`;
  if (changes.length === 0) console.log("Nothing to change.");
  else console.log(dryRun ? `Dry run: ${count}, not applied.` : `Applied ${count}.`);
}
