import { z } from "zod";
import type { Client } from "@/lib/clients/client";
import { fromNow, now } from "@/lib/platform/clock";
import { digest, sameDigest } from "@/lib/platform/crypto";
import { meetsMandate } from "@/lib/sessions/assurance";
import type { Tenant } from "@/lib/tenants/tenant";
import { invalidGrant } from "../errors";
import { OFFLINE_ACCESS } from "../scopes";
import { type Code, findCode, type RefreshFamily, spendCode } from "../tokens/code-store";
import { revokeGrant } from "../tokens/grant-store";
import { newRefreshToken } from "../tokens/refresh-store";
import type { GrantType } from "./grant-type";

const Params = z.object({ code: z.string(), redirect_uri: z.string(), code_verifier: z.string().optional() });

/** RFC 7636 §4.1. */
const VERIFIER_FORMAT = /^[\w.~-]{43,128}$/;

export const authorizationCode: GrantType<typeof Params> = {
  type: "authorization_code",
  params: Params,
  async redeem({ visit, client, params }) {
    const code = await findCode(visit.tenant, params.code);
    if (!code) throw unusableCode("code_unknown");
    if (code.clientRowId !== client.rowId) throw unusableCode("code_of_another_client");
    requireSameRedirect(code, params.redirect_uri);
    requirePkceMatch(code, params.code_verifier);
    if (!code.codeSpentAt && code.codeExpiresAt <= now()) throw unusableCode("code_expired");
    if (!code.codeSpentAt && !code.isLive) throw unusableCode("grant_ended");
    if (!code.codeSpentAt && !meetsMandate(visit.tenant, code, client))
      throw unusableCode("second_factor_missing");

    const family = refreshFamilyFor(visit.tenant, client, code);
    const outcome = await spendCode(visit, client, code, family);
    if (outcome === "session_ended") throw unusableCode("grant_ended");
    if (outcome === "spent_before") {
      // RFC 6749 §4.1.2: a second use also revokes what the first one issued.
      await revokeGrant(visit, client, code, "code.replayed");
      throw unusableCode("code_replayed");
    }
    return {
      scopes: code.scopes,
      grant: code,
      nonce: code.nonce ?? undefined,
      refreshToken: family?.firstToken.token,
    };
  },
};

function unusableCode(reason: string) {
  return invalidGrant("The code is invalid, expired or already used.", reason);
}

function requireSameRedirect(code: Code, redirectUri: string): void {
  if (code.redirectUri !== redirectUri) {
    throw invalidGrant(
      "The redirect_uri differs from that of the authorization request.",
      "redirect_uri_differs",
    );
  }
}

function requirePkceMatch({ codeChallenge }: Code, verifier: string | undefined): void {
  // RFC 9700 §2.1.1: a verifier for a code without a challenge means that the challenge was stripped.
  const matches = codeChallenge
    ? verifier !== undefined && VERIFIER_FORMAT.test(verifier) && sameDigest(digest(verifier), codeChallenge)
    : verifier === undefined;
  if (!matches) throw invalidGrant("The code_verifier does not match the code_challenge.", "pkce_mismatch");
}

function refreshFamilyFor(tenant: Tenant, client: Client, code: Code): RefreshFamily | undefined {
  const { strictOfflineAccess, offlineMaxTtl, refreshMaxTtl } = tenant.settings;
  const offline = code.scopes.includes(OFFLINE_ACCESS);
  if (!client.grantTypes.includes("refresh_token") || (strictOfflineAccess && !offline)) return undefined;
  const family = { offline, refreshUntil: fromNow(offline ? offlineMaxTtl : refreshMaxTtl) };
  return { ...family, firstToken: newRefreshToken(tenant, family) };
}
