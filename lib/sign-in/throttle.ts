import { HOUR, MINUTE } from "@/lib/platform/clock";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit, spendInOrder } from "@/lib/platform/rate-limit";
import type { Visit } from "@/lib/tenants/tenant";
import { recordThrottling } from "./failures";

const perGuesser = defineRateLimit("guess-pair", { limit: 10, seconds: 15 * MINUTE });
const perAddress = defineRateLimit("guess-address", { limit: 100, seconds: 15 * MINUTE });
// More than one address can spend in an hour, so it takes several to reach it.
const perAccount = defineRateLimit("guess-account", { limit: 60, seconds: HOUR });

/**
 * Counts a guess before it is checked, so that parallel guesses cannot outrun the limit, and returns the
 * way to take it back when it was right. Whether the account exists makes no difference.
 *
 * A `known` browser, in which the person has signed in before, has a count of its own, which no stranger can use up.
 */
export function countGuess(
  visit: Visit,
  { identifier, userId }: { identifier: string; userId: string | undefined },
  known: string | undefined,
): Promise<() => Promise<unknown>> {
  const tenantId = visit.tenant.id;
  const address = addressBucket(visit.address);
  const guesser = perGuesser.oneUse([tenantId, identifier, known ?? address], () =>
    recordThrottling(visit, userId, "guesser"),
  );
  if (known) return spendInOrder(guesser);
  return spendInOrder(
    guesser,
    perAddress.oneUse([tenantId, address], () => recordThrottling(visit, undefined, "address")),
    perAccount.oneUse([tenantId, identifier], () => recordThrottling(visit, userId, "account")),
  );
}
