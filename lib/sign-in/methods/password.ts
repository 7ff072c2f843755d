import { z } from "zod";
import { audit, by } from "@/lib/audit/audit";
import { needsRehash, verifyPassword } from "@/lib/passwords/hashing";
import { MAX_PASSWORD_LENGTH } from "@/lib/passwords/policy";
import { transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { defineWorkQueue } from "@/lib/platform/work-queue";
import { type Browser, knownBrowser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { upgradePasswordHash } from "@/lib/users/credentials";
import { findUserByEmail, type User } from "@/lib/users/directory";
import { MAX_EMAIL_LENGTH, normalizeEmail } from "@/lib/users/schema";
import { type Proof, proofOf } from "../attempt";
import { countGuess } from "../throttle";

export const PasswordSignIn = z.object({
  email: z.string().overwrite(normalizeEmail).min(1).max(MAX_EMAIL_LENGTH),
  // A character can be two UTF-16 units.
  password: z
    .string()
    .min(1)
    .max(2 * MAX_PASSWORD_LENGTH),
});

// A guess counts until it proves right, so fewer run at once than one person's limit allows.
const inTurn = defineWorkQueue("password-sign-in", { running: 6, waiting: 200 });

/** An unknown address and a wrong password take the same steps and get the same answer. */
export function provePassword(
  visit: Visit,
  browser: Browser,
  { email, password }: z.output<typeof PasswordSignIn>,
) {
  return inTurn(async (): Promise<Proof> => {
    const user = await findUserByEmail(visit.tenant, email);
    const takeGuessBack = await countGuess(visit, email, await knownBrowser(visit.tenant, user, browser));
    const matches = await verifyPassword(user?.passwordHash, password);
    if (!user?.passwordHash || !matches) {
      await auditFailure(visit, user, user ? "wrong_password" : "unknown_user");
      throw new DomainError(401, "invalid_credentials", "The email address or password is not correct.");
    }
    await takeGuessBack();
    if (!user.isActive) {
      await auditFailure(visit, user, "account_disabled");
      throw new DomainError(403, "account_disabled", "This account is deactivated.");
    }
    if (needsRehash(user.passwordHash)) await upgradePasswordHash(user, password);
    return proofOf(user, "password", ["pwd"]);
  });
}

function auditFailure(visit: Visit, user: User | null, reason: string): Promise<void> {
  const details = { method: "password", reason };
  return transaction((tx) =>
    audit(tx, by(visit, "anonymous"), { action: "sign_in.failed", targetId: user?.id ?? null, details }),
  );
}
