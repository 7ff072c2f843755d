import { audit, by } from "@/lib/audit/audit";
import { raiseIncident } from "@/lib/audit/incidents";
import { MINUTE } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import type { Visit } from "@/lib/tenants/tenant";
import { isBanned, maySignIn, type User } from "@/lib/users/directory";

/** It commits by itself, since the request goes on to fail. The person sees it in their sign-in history. */
export function recordFailure(
  visit: Visit,
  userId: string | undefined,
  method: string,
  reason: string,
  cause?: string,
) {
  const event = {
    action: "sign_in.failed",
    targetId: userId ?? null,
    details: { method, reason, cause },
  } as const;
  return transaction((tx) => audit(tx, by(visit, "anonymous"), event));
}

// A link cannot be guessed, so nobody is held back. This only bounds what failures can write to the audit log.
const linkFailures = defineRateLimit("link-failures", { limit: 100, seconds: 15 * MINUTE });

/** A sign-in link that is unknown, spent or expired. It names nobody. */
export async function recordUnusableLink(visit: Visit): Promise<void> {
  if (!(await linkFailures.allows([visit.tenant.id, addressBucket(visit.address)]))) return;
  await recordFailure(visit, undefined, "link", "unusable_link");
}

/** Once for each limit that is reached, so that a flood of guesses is no flood of entries. */
export function recordThrottling(
  visit: Visit,
  userId: string | undefined,
  limit: "guesser" | "address" | "account",
) {
  return transaction(async (tx) => {
    const event = { action: "sign_in.throttled", targetId: userId ?? null, details: { limit } } as const;
    await audit(tx, by(visit, "anonymous"), event);
    if (userId && limit === "account") await raiseIncident(tx, visit, { type: "password_guessing", userId });
  });
}

/** Someone who is signed in may not use an app. */
export function recordRefusal(visit: Visit, userId: string, clientId: string | undefined, reason: string) {
  const event = { action: "sign_in.refused", targetId: clientId ?? null, details: { reason } } as const;
  return transaction((tx) => audit(tx, by(visit, "user", userId), event));
}

/** Only for someone who has proved that the account is theirs. */
export async function requireGoodStanding(visit: Visit, user: User, method: string): Promise<void> {
  if (maySignIn(user)) return;
  await recordFailure(visit, user.id, method, "account_disabled");
  if (isBanned(user)) throw new DomainError(403, "account_banned", "This account is suspended.");
  throw new DomainError(403, "account_disabled", "This account is deactivated.");
}
