import { z } from "zod";
import { needsRehash, verifyPassword } from "@/lib/passwords/hashing";
import { MAX_PASSWORD_LENGTH } from "@/lib/passwords/policy";
import { DomainError } from "@/lib/platform/errors";
import { defineWorkQueue } from "@/lib/platform/work-queue";
import { type Browser, knownBrowser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { identifierOf } from "@/lib/users/contact";
import { upgradePasswordHash } from "@/lib/users/credentials";
import { findUserByIdentifier, type User } from "@/lib/users/directory";
import { MAX_EMAIL_LENGTH, normalizeIdentifier } from "@/lib/users/schema";
import { recordFailure, requireGoodStanding } from "../failures";
import { type Proof, proofOf } from "../proof";
import { countGuess } from "../throttle";

// A character can be two UTF-16 units.
export const TypedPassword = z
  .string()
  .min(1)
  .max(2 * MAX_PASSWORD_LENGTH);

export const PasswordSignIn = z.object({
  /** Or a username, or a phone number. */
  email: z.string().overwrite(normalizeIdentifier).min(1).max(MAX_EMAIL_LENGTH),
  password: TypedPassword,
});

// A guess counts until it proves right, so fewer run at once than one person's limit allows.
const inTurn = defineWorkQueue("password-sign-in", { running: 6, waiting: 200, bunch: 12 });

export function invalidCredentials(): DomainError {
  return new DomainError(401, "invalid_credentials", "The email address or password is not correct.");
}

/** An unknown address and a wrong password take the same steps and get the same answer. */
export function provePassword(
  visit: Visit,
  browser: Browser,
  { email: identifier, password }: z.output<typeof PasswordSignIn>,
) {
  return inTurn(async (): Promise<Proof> => {
    const user = await findUserByIdentifier(visit.tenant, identifier);
    const takeGuessBack = await countGuess(
      visit,
      { identifier, userId: user?.id },
      await knownBrowser(visit.tenant, user, browser),
    );
    const matches = await verifyPassword(user?.passwordHash, password);
    if (!user?.passwordHash || !matches) {
      await recordFailure(visit, user?.id, "password", user ? "wrong_password" : "unknown_user");
      throw invalidCredentials();
    }
    await takeGuessBack();
    await requireGoodStanding(visit, user, "password");
    if (needsRehash(user.passwordHash)) await upgradePasswordHash(user, password);
    return proofOf(user, "password");
  });
}

/** For someone who is known already. It counts against the same limits as the login page. */
export function proveOwnPassword(
  visit: Visit,
  browser: Browser,
  user: User,
  password: string,
): Promise<Proof> {
  return provePassword(visit, browser, { email: identifierOf(user) ?? "", password });
}
