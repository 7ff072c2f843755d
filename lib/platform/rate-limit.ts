import { LRUCache } from "lru-cache";
import { digest } from "./crypto";
import { sweep } from "./database";
import { DomainError } from "./errors";
import { type Allowance, type Counted, openCounter } from "./rate-counter";
import { type Count, countInSeries, takeBackInSeries } from "./rate-series";
import { runtime, singleton } from "./runtime";

/** What is being counted: the tenant's id, then an address, an account or both. */
export type LimitKey = [tenantId: string, ...parts: string[]];

function rateLimited(milliseconds: number): DomainError {
  const retryAfter = Math.max(1, Math.ceil(milliseconds / 1000));
  return new DomainError(429, "rate_limited", `Too many attempts. Try again in ${retryAfter} seconds.`, {
    retryAfter,
  });
}

/** One use of a limit, for `spendInOrder`. */
export interface Use extends Count {
  spend(): Promise<void>;
  refund(): Promise<void>;
  reset(): Promise<void>;
  /** Throws 429 if this count is past the limit. */
  judge(counted: Counted): Promise<void>;
}

/** Counts in PostgreSQL or Redis, so that it holds across nodes. If the count fails, so does the request. */
export function defineRateLimit(name: string, { limit, seconds }: Allowance) {
  const state = () =>
    singleton(`rate-limit:${name}`, () => ({
      counter: openCounter(name, { limit, seconds }),
      exceeded: new LRUCache<string, true>({ max: 10_000, ttl: seconds * 1000 }),
    }));
  // People type passwords into the email field, so what they typed is not stored.
  const storedKey = ([tenantId, ...parts]: LimitKey) => `${tenantId}:${digest(JSON.stringify(parts))}`;

  /** `onReached` runs for the first use that is refused. */
  function oneUse(key: LimitKey, onReached?: () => Promise<void>): Use {
    const { counter, exceeded } = state();
    const stored = storedKey(key);

    async function judge({ consumedPoints, msBeforeNext }: Counted): Promise<void> {
      if (consumedPoints <= limit) return;
      exceeded.set(key.join(), true, { ttl: Math.max(1, msBeforeNext) });
      if (consumedPoints === limit + 1) await onReached?.();
      throw rateLimited(msBeforeNext);
    }

    return {
      key: `${name}:${stored}`,
      limit,
      seconds,
      judge,
      spend: async () => judge(await (await counter).penalty(stored)),
      refund: async () => void (await (await counter).reward(stored)),
      reset: async () => void (await (await counter).delete(stored)),
    };
  }

  return {
    oneUse,

    /** Counts one use, and throws 429 past the limit. */
    spend: (key: LimitKey, onReached?: () => Promise<void>) => oneUse(key, onReached).spend(),
    refund: (key: LimitKey) => oneUse(key).refund(),
    reset: (key: LimitKey) => oneUse(key).reset(),

    /** Counts one use, for a caller whose answer must not show that the limit was passed. */
    async allows(key: LimitKey): Promise<boolean> {
      const counter = await state().counter;
      return (await counter.penalty(storedKey(key))).consumedPoints <= limit;
    },

    /** Throws 429 if this node has seen the limit passed. Costs no query. */
    refuseIfExceeded(key: LimitKey): void {
      const remaining = state().exceeded.getRemainingTTL(key.join());
      if (remaining > 0) throw rateLimited(remaining);
    },
  };
}

/**
 * Spends one after another, so that a use which one limit refuses costs the later ones nothing. Gives the way to take
 * it back, which also clears the first limit's count.
 */
export async function spendInOrder(first: Use, ...others: Use[]): Promise<() => Promise<unknown>> {
  const uses = [first, ...others];
  if (runtime().config.redisUrl) {
    for (const use of uses) await use.spend();
    return () => Promise.all([first.reset(), ...others.map((use) => use.refund())]);
  }
  const last = await countInSeries(uses);
  await uses[last.index]?.judge(last);
  return () => takeBackInSeries(uses);
}

export async function sweepRateLimits(): Promise<void> {
  await sweep("rate_limits", "expire < $1", Date.now());
}
