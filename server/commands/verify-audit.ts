import { type Checkpoint, verifyChain } from "@/lib/audit/chain/verify";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

function parseCheckpoint(text: string): Checkpoint {
  const [, position, link] = /^(\d{1,18}):([\w-]{43})$/.exec(text.trim()) ?? [];
  if (!position || !link) throw new Error("--checkpoint takes the value that an earlier run printed.");
  return { position: BigInt(position), link };
}

export async function verifyAudit({ config, tenant: slug }: CommandContext, given: string | undefined) {
  const checkpoint = given === undefined ? undefined : parseCheckpoint(given);
  const { entries, end, prunedBefore } = await withInstallation(config, { migrates: "never" }, async () =>
    verifyChain(await transaction((tx) => tenantForCommand(tx, slug)), checkpoint),
  );
  console.log(
    `The audit log of tenant ${slug} is intact: ${entries} sealed ${entries === 1 ? "entry" : "entries"}.`,
  );
  if (prunedBefore) console.log(`Retention has deleted what came before ${prunedBefore.toISOString()}.`);
  if (end.position > 0) console.log(`Checkpoint: ${end.position}:${end.link}`);
}
