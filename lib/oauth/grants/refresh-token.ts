import { z } from "zod";
import { now } from "@/lib/platform/clock";
import { meetsMandate } from "@/lib/sessions/assurance";
import { slideSession } from "@/lib/sessions/session";
import { invalidGrant } from "../errors";
import { OFFLINE_ACCESS, requireScopesWithin, splitWords } from "../scopes";
import { revokeGrant } from "../tokens/grant-store";
import { findRefreshToken, rotate, successorWithinGrace } from "../tokens/refresh-store";
import type { GrantType } from "./grant-type";

const Params = z.object({ refresh_token: z.string(), scope: z.string().optional() });

export const refreshToken: GrantType<typeof Params> = {
  type: "refresh_token",
  params: Params,
  async redeem({ visit, client, params }) {
    const { tenant } = visit;
    const token = await findRefreshToken(tenant, client, params.refresh_token);
    if (!token) throw unusableToken("refresh_token_unknown");
    if (!token.isLive) throw unusableToken("grant_ended");
    if (!meetsMandate(tenant, token, client)) throw unusableToken("second_factor_missing");
    if (!token.rotatedAt && token.expiresAt <= now()) throw unusableToken("refresh_token_expired");

    // What an admin has since taken from the client is not handed out again.
    const granted = token.scopes.filter((scope) => client.allowedScopes.includes(scope));
    if ((token.offline || tenant.settings.strictOfflineAccess) && !granted.includes(OFFLINE_ACCESS)) {
      throw unusableToken("offline_access_missing");
    }
    // RFC 6749 §6: a narrower scope applies to this access token only.
    const scopes = params.scope ? requireScopesWithin(splitWords(params.scope), granted) : granted;

    const successor =
      (await rotate(visit, client, token)) ?? (await successorWithinGrace(visit, client, token));
    if (!successor) {
      // RFC 9700 §4.14.2: one of the two holders is a thief, and there is no telling which.
      await revokeGrant(visit, client, token, "token.replayed");
      throw unusableToken("refresh_token_replayed");
    }
    await slideSession(tenant, {
      id: token.sessionId,
      lastSeenAt: token.sessionLastSeenAt,
      maxExpiresAt: token.sessionMaxExpiresAt,
    });
    return { scopes, grant: token, refreshToken: successor };
  },
};

/** One answer for every cause, so that it tells nothing about a token to someone who found it. */
function unusableToken(reason: string) {
  return invalidGrant("The refresh token is invalid, expired or revoked.", reason);
}
