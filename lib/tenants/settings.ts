import { z } from "zod";
import { DAY, MINUTE } from "@/lib/platform/clock";

/** No signed token lives longer. A signing key stays published for this long after its last use. */
export const MAX_TOKEN_TTL = DAY;
const MAX_GRANT_TTL = 3650 * DAY;
export const MAX_REFRESH_GRACE = 10 * MINUTE;

/** Browsers keep no cookie longer. */
const MAX_SESSION_TTL = 400 * DAY;

const secondsUpTo = (max: number) => z.int().min(1).max(max);

export const TokenTtl = secondsUpTo(MAX_TOKEN_TTL);

export const Settings = z.strictObject({
  codeTtl: secondsUpTo(10 * MINUTE),
  accessTokenTtl: TokenTtl,
  idTokenTtl: TokenTtl,
  refreshIdleTtl: secondsUpTo(MAX_GRANT_TTL),
  refreshMaxTtl: secondsUpTo(MAX_GRANT_TTL),
  offlineIdleTtl: secondsUpTo(MAX_GRANT_TTL),
  offlineMaxTtl: secondsUpTo(MAX_GRANT_TTL),
  refreshGracePeriod: z.int().min(0).max(MAX_REFRESH_GRACE),
  refreshGraceUses: z.int().min(0).max(100),
  strictOfflineAccess: z.boolean(),
  sessionIdleTtl: secondsUpTo(MAX_SESSION_TTL),
  sessionMaxTtl: secondsUpTo(MAX_SESSION_TTL),
  keyRotationInterval: secondsUpTo(MAX_GRANT_TTL).min(2 * DAY),
});
export type Settings = z.output<typeof Settings>;

export const DEFAULT_SETTINGS: Settings = {
  codeTtl: MINUTE,
  accessTokenTtl: 10 * MINUTE,
  idTokenTtl: 10 * MINUTE,
  refreshIdleTtl: 30 * DAY,
  refreshMaxTtl: 90 * DAY,
  offlineIdleTtl: 30 * DAY,
  offlineMaxTtl: 90 * DAY,
  refreshGracePeriod: MINUTE,
  refreshGraceUses: 10,
  strictOfflineAccess: false,
  sessionIdleTtl: 7 * DAY,
  sessionMaxTtl: 30 * DAY,
  keyRotationInterval: 30 * DAY,
};
