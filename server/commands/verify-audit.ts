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
  const {
    entries,
    end,
    prunedBefore,
    lastLateSeal: late,
  } = await withInstallation(config, { migrates: "never" }, async () =>
    verifyChain(await transaction((tx) => tenantForCommand(tx, slug)), checkpoint),
  );
  console.log(
    `The audit log of tenant ${slug} is intact: ${entries} sealed ${entries === 1 ? "entry" : "entries"}.`,
  );
  if (prunedBefore) console.log(`Retention has deleted what came before ${prunedBefore.toISOString()}.`);
  if (late) {
    console.log(
      `Entry ${late.entryId} of ${late.createdAt.toISOString()} was sealed only at ${late.sealedAt.toISOString()}, as others before it may have been.`,
    );
    console.log(
      "That follows an upgrade or a time with no server running. Otherwise, the log was sealed anew.",
    );
  }
  if (end.position > 0) console.log(`Checkpoint: ${end.position}:${end.link}`);
}
