import { MINUTE } from "@/lib/platform/clock";
import { isDomainError } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import { runtime } from "@/lib/platform/runtime";
import { recordFailure } from "@/lib/sign-in/failures";
import type { Visit } from "@/lib/tenants/tenant";

// Anyone can send a callback, so this bounds what failures can write to the audit log. The server's log gets them all.
const failures = defineRateLimit("upstream-failures", { limit: 100, seconds: 15 * MINUTE });

/** These have written an entry that names the person. */
const NOTED = ["account_banned", "account_disabled"];

/** Runs `work`, and writes down why it refused, which the person is not told in full. */
export async function notingFailure<Result>(
  visit: Visit,
  provider: string,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!isDomainError(error) || NOTED.includes(error.code)) throw error;
    const { reason = error.code, cause } = error.extra.refusal ?? {};
    runtime().log.warn({ requestId: visit.requestId, provider, reason, cause }, "upstream sign-in refused");
    if (await failures.allows([visit.tenant.id, addressBucket(visit.address)])) {
      await recordFailure(visit, undefined, provider, reason, cause);
    }
    throw error;
  }
}
