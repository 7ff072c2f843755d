import { audit, by } from "@/lib/audit/audit";
import { raiseIncident } from "@/lib/audit/incidents";
import { transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import type { Visit } from "@/lib/tenants/tenant";
import { isBanned, maySignIn, type User } from "@/lib/users/directory";

export type FailureReason =
  "unknown_user" | "wrong_password" | "wrong_code" | "passkey_refused" | "account_disabled";

/** It commits by itself, since the request goes on to fail. The person sees it in their sign-in history. */
export function recordFailure(
  visit: Visit,
  userId: string | undefined,
  method: string,
  reason: FailureReason,
) {
  const event = { action: "sign_in.failed", targetId: userId ?? null, details: { method, reason } } as const;
  return transaction((tx) => audit(tx, by(visit, "anonymous"), event));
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
