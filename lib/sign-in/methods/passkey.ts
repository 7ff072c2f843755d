import { type Assertion, findPasskey, spendAssertion } from "@/lib/mfa/passkeys/assertion";
import { MINUTE } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import { DomainError, isDomainError } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import type { Visit } from "@/lib/tenants/tenant";
import { findUser } from "@/lib/users/directory";
import { recordFailure, requireGoodStanding } from "../failures";
import { type Proof, proofOf, withSecondFactor } from "../proof";

// A signature cannot be guessed. This bounds what failures can write to the audit log.
const failures = defineRateLimit("passkey-failures", { limit: 100, seconds: 15 * MINUTE });

/** The device holds the key and has verified its user, so this is two factors. */
export async function provePasskey(visit: Visit, assertion: Assertion): Promise<Proof> {
  const { tenant } = visit;
  await failures.spend([tenant.id, addressBucket(visit.address)]);
  const passkey = await findPasskey(tenant, assertion);
  const user = passkey && (await findUser(tenant, passkey.userId));
  if (!passkey || !user) {
    await recordFailure(visit, undefined, "passkey", "unknown_user");
    throw new DomainError(401, "unknown_passkey", "This passkey belongs to no account here.");
  }
  await transaction((tx) => spendAssertion(tx, visit, passkey, assertion)).catch(async (error: unknown) => {
    if (isDomainError(error)) await recordFailure(visit, user.id, "passkey", "passkey_refused");
    throw error;
  });
  await failures.refund([tenant.id, addressBucket(visit.address)]);
  await requireGoodStanding(visit, user, "passkey");
  return withSecondFactor(proofOf(user, "passkey"), { type: "passkey", passkey });
}
