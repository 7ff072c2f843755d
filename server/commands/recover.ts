import { systemActor } from "@/lib/access/actor";
import { transaction } from "@/lib/platform/database";
import { tenantForCommand } from "@/lib/setup/tenant";
import { createRecoveryLink } from "@/lib/sign-in/methods/password-reset";
import { withInstallation } from "../installation";
import type { CommandContext } from "./command";

export async function recover(
  { config, tenant }: CommandContext,
  email: string,
  resetMfa: boolean,
): Promise<void> {
  const { link, needsFactor } = await withInstallation(config, { migrates: "never" }, () =>
    transaction(async (tx) =>
      createRecoveryLink(tx, systemActor(await tenantForCommand(tx, tenant)), email, { resetMfa }),
    ),
  );
  console.log(
    `Choose a new password with this link. It works once, for an hour, while Portico runs:\n  ${link}`,
  );
  if (needsFactor)
    console.log("The account's second factor is still asked for. If that is lost too, add --reset-mfa.");
}
