import { systemActor } from "@/lib/access/actor";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { createRecoveryLink } from "@/lib/sign-in/methods/recovery-link";
import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

export async function recover({ config, tenant }: CommandContext, email: string): Promise<void> {
  const link = await withInstallation(config, { migrates: "never" }, () =>
    transaction(async (tx) => createRecoveryLink(tx, systemActor(await tenantForCommand(tx, tenant)), email)),
  );
  console.log(
    `Choose a new password with this link. It works once, for an hour, while Portico runs:\n  ${link}`,
  );
}
