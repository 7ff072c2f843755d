import { errors, type JWTPayload, type JWTVerifyGetKey, type JWTVerifyOptions } from "jose";
import { MINUTE } from "@/lib/platform/clock";
import { errorCode, errorMessage, isDomainError } from "@/lib/platform/errors";
import { remoteKeys, verifyWithAnyKey } from "@/lib/platform/remote-keys";
import { asObject } from "./call";
import type { Endpoints } from "./endpoints";
import { upstreamFailure, type UpstreamReason } from "./failures";
import { presetOf } from "./presets/index";
import type { Provider } from "./provider";

/** Only signatures by a published key. One by the shared secret would show nothing that Portico could not make itself. */
const ALGORITHMS = [
  "RS256",
  "RS384",
  "RS512",
  "PS256",
  "PS384",
  "PS512",
  "ES256",
  "ES384",
  "ES512",
  "EdDSA",
  "Ed25519",
];
export const UPSTREAM_CLOCK_TOLERANCE = MINUTE;
/** A provider's new key must work almost at once. */
const KEYS_COOLDOWN = 1;

/** Tells keys that could not be had from a signature that is wrong. */
function keysAt(url: string): JWTVerifyGetKey {
  return async (header, token) => {
    try {
      return await remoteKeys(url, KEYS_COOLDOWN)(header, token);
    } catch (error) {
      if (
        [errors.JWKSNoMatchingKey.code, errors.JWKSMultipleMatchingKeys.code].includes(errorCode(error) ?? "")
      )
        throw error;
      throw upstreamFailure("keys_unavailable", errorMessage(error));
    }
  };
}

/** A new key that has no `kid`, or the old one's, shows only as a signature that does not fit. */
async function verifyWithCurrentKeys(token: string, url: string, options: JWTVerifyOptions) {
  try {
    return await verifyWithAnyKey(token, keysAt(url), options);
  } catch (error) {
    const keys = remoteKeys(url, KEYS_COOLDOWN);
    if (errorCode(error) !== errors.JWSSignatureVerificationFailed.code || keys.coolingDown) throw error;
    await keys.reload();
    return verifyWithAnyKey(token, keysAt(url), options);
  }
}

function reasonFor(error: unknown): UpstreamReason {
  const code = errorCode(error) ?? "";
  if (!code.startsWith("ERR_JWT_")) return "signature_invalid";
  return asObject(error).claim === "aud" ? "audience_mismatch" : "token_invalid";
}

/** What an ID token and a logout token have in common (OpenID Connect Core §3.1.3.7). */
export async function verifyProviderToken(
  provider: Provider,
  endpoints: Endpoints,
  token: string,
  requiredClaims: string[],
): Promise<JWTPayload> {
  const { payload } = await verifyWithCurrentKeys(token, endpoints.jwks ?? "", {
    algorithms: ALGORITHMS,
    audience: provider.clientId,
    clockTolerance: UPSTREAM_CLOCK_TOLERANCE,
    requiredClaims: ["iss", "iat", ...requiredClaims],
  }).catch((error: unknown) => {
    throw isDomainError(error) ? error : upstreamFailure(reasonFor(error), errorMessage(error));
  });

  const issuers = presetOf(provider).issuersOf?.(provider, endpoints, payload) ?? [endpoints.issuer];
  if (!issuers.includes(payload.iss))
    throw upstreamFailure("issuer_mismatch", `The token is not from ${issuers[0]}.`);
  const party = payload.azp ?? ([payload.aud].flat().length > 1 ? undefined : provider.clientId);
  if (party !== provider.clientId)
    throw upstreamFailure("audience_mismatch", "The token's azp is not this client.");
  return payload;
}
