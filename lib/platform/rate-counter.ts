import type { Redis } from "ioredis";
import { RateLimiterPostgres, RateLimiterRedis, type RateLimiterRes } from "rate-limiter-flexible";
import { redisClient, unlessRedisFails } from "./redis";
import { runtime } from "./runtime";

export interface Allowance {
  limit: number;
  seconds: number;
}

export type Counted = Pick<RateLimiterRes, "consumedPoints" | "msBeforeNext">;

/** Counts that all nodes share. */
export interface Counter {
  penalty(key: string): Promise<RateLimiterRes>;
  reward(key: string): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

/**
 * Counts in Redis, and in PostgreSQL while Redis fails. An allowance that is used up is written to PostgreSQL too,
 * and a count that Redis begins takes over what PostgreSQL has. So neither an outage nor a Redis that comes back
 * empty lifts a block, and all outages within one window share one count.
 */
function redisCounter(
  client: Redis,
  postgres: RateLimiterPostgres,
  name: string,
  allowance: Allowance,
): Counter {
  const { limit, seconds } = allowance;
  const redis = new RateLimiterRedis({
    storeClient: client,
    keyPrefix: `portico:${name}`,
    points: limit,
    duration: seconds,
  });

  async function takeOver(
    key: string,
    first: RateLimiterRes,
    earlier: RateLimiterRes,
  ): Promise<RateLimiterRes> {
    // A burst can use the allowance up before its first request gets here, which then finds this window's own copy.
    const sinceFirst = ((await redis.get(key))?.consumedPoints ?? 0) - 1;
    if (sinceFirst > 0 && sinceFirst >= limit - 1) return first;
    const [count] = await Promise.all([
      redis.penalty(key, earlier.consumedPoints),
      client.pexpire(redis.getKey(key), earlier.msBeforeNext),
    ]);
    return Object.assign(count, { msBeforeNext: earlier.msBeforeNext });
  }

  async function countInRedis(key: string): Promise<RateLimiterRes | undefined> {
    const count = await unlessRedisFails(redis.penalty(key));
    if (!count?.isFirstInDuration) return count;
    const earlier = await postgres.get(key);
    return earlier && earlier.consumedPoints > 0 ? unlessRedisFails(takeOver(key, count, earlier)) : count;
  }

  return {
    async penalty(key) {
      const count = await countInRedis(key);
      if (!count) return postgres.penalty(key);
      // Rounded down, so that the copy does not reach into the next window. To the library, 0 means for ever.
      const secondsLeft = Math.floor(count.msBeforeNext / 1000);
      if (count.consumedPoints === limit && secondsLeft > 0) await postgres.set(key, limit, secondsLeft);
      return count;
    },

    async reward(key) {
      const count = await unlessRedisFails(redis.reward(key));
      if (!count || count.consumedPoints === limit - 1) await postgres.reward(key);
    },

    delete: (key) => Promise.all([unlessRedisFails(redis.delete(key)), postgres.delete(key)]),
  };
}

export async function openCounter(name: string, allowance: Allowance): Promise<Counter> {
  const postgres = new RateLimiterPostgres({
    storeClient: runtime().pool,
    storeType: "pool",
    tableName: "rate_limits",
    tableCreated: true,
    clearExpiredByTimeout: false,
    keyPrefix: name,
    points: allowance.limit,
    duration: allowance.seconds,
  });
  const client = await redisClient();
  return client ? redisCounter(client, postgres, name, allowance) : postgres;
}
