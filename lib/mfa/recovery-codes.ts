import { audit } from "@/lib/audit/audit";
import { MINUTE } from "@/lib/platform/clock";
import { randomText } from "@/lib/platform/crypto";
import type { Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { notify } from "@/lib/users/contact";
import { changeOwnAccount, type Self } from "@/lib/users/self";
import { factorsOf, hasFactor } from "./factors";
import type { Confirmed } from "./step-up";

const CODE_COUNT = 10;

/** Without the characters that look like others. Ten of them hold 49 bits. */
const ALPHABET = "23456789abcdefghjkmnpqrstuvwxyz";

/** Carries new codes to the page that shows them, which opens it only for the browser that they were made in. */
export const newRecoveryCodes = defineSealedParameter<{
  codes: string[];
  browserDigest: string;
  userId: string;
}>("recovery-codes", 10 * MINUTE);

function digestOf(userId: string, code: string): string {
  return runtime().vault.keyedDigest(`recovery-code:${userId}`, code.replace("-", ""));
}

export async function replaceRecoveryCodes(tx: Transaction, self: Confirmed): Promise<string[]> {
  const owner = { tenantId: self.tenant.id, userId: self.user.id };
  const codes = Array.from(
    { length: CODE_COUNT },
    () => `${randomText(5, ALPHABET)}-${randomText(5, ALPHABET)}`,
  );
  await tx.db.recoveryCode.deleteMany({ where: owner });
  await tx.db.recoveryCode.createMany({
    data: codes.map((code) => ({ ...owner, digest: digestOf(owner.userId, code) })),
  });
  await audit(tx, self, { action: "mfa.recovery_codes_created", targetId: owner.userId });
  return codes;
}

export function regenerateRecoveryCodes(self: Confirmed): Promise<string[]> {
  return changeOwnAccount(self, async (tx, user) => {
    if (!hasFactor(await factorsOf(user.id, tx))) {
      throw new DomainError(
        409,
        "factor_unavailable",
        "Recovery codes come with a second factor. Add one first.",
      );
    }
    await notify(tx, self, user, "recoveryCodesReplaced");
    return replaceRecoveryCodes(tx, self);
  });
}

export async function spendRecoveryCode(tx: Transaction, self: Self, code: string): Promise<boolean> {
  const userId = self.user.id;
  const { count } = await tx.db.recoveryCode.deleteMany({
    where: { userId, digest: digestOf(userId, code) },
  });
  if (count === 0) return false;
  await audit(tx, self, { action: "mfa.recovery_code_used", targetId: userId });
  await notify(tx, self, self.user, "recoveryCodeUsed");
  return true;
}
