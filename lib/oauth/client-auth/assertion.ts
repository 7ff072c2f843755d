import {
  createLocalJWKSet,
  createRemoteJWKSet,
  customFetch,
  decodeJwt,
  errors,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from "jose";
import { LRUCache } from "lru-cache";
import { type Client, isInOverlap } from "@/lib/clients/client";
import { epochSeconds, HOUR } from "@/lib/platform/clock";
import { digest } from "@/lib/platform/crypto";
import { prepared } from "@/lib/platform/database";
import { errorCode, errorMessage } from "@/lib/platform/errors";
import { fetchOutbound } from "@/lib/platform/outbound";
import { runtime, singleton } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";
import { invalidClient } from "../errors";
import { PATHS } from "../paths";

export const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
export const ASSERTION_ALGORITHMS = ["RS256", "PS256", "ES256"];

const CLOCK_TOLERANCE = 30;

/** Each `jti` is stored until its assertion expires, so that time must be near. */
const MAX_LIFETIME = HOUR;

const insertSpent = prepared(
  "spend-assertion",
  `INSERT INTO spent_assertions ("tenantId", digest, "expiresAt") VALUES ($1, $2, $3)
   ON CONFLICT DO NOTHING RETURNING digest`,
);

async function fetchKeys(url: string): Promise<Response> {
  const { status, body } = await fetchOutbound(url, runtime().config.allowedOutbound);
  if (status !== 200) throw new Error(`jwksUri answered ${status}`);
  return new Response(body);
}

/** jose keeps a fetched set for ten minutes, and fetches again for an unknown `kid` at most every 30 seconds. */
function keysOf(client: Client): JWTVerifyGetKey {
  const { jwks, jwksUri, previousJwks } = client;
  const previous = (isInOverlap(client) && previousJwks?.keys) || [];
  if (jwks) return createLocalJWKSet({ keys: [...jwks.keys, ...previous] });
  if (!jwksUri) throw new Error("the client has no keys");
  const remoteSets = singleton("client-key-sets", () => new LRUCache<string, JWTVerifyGetKey>({ max: 1000 }));
  const keys = remoteSets.get(jwksUri) ?? createRemoteJWKSet(new URL(jwksUri), { [customFetch]: fetchKeys });
  remoteSets.set(jwksUri, keys);
  return keys;
}

/** Whom an assertion claims to be from, before anything is checked. */
export function assertedClientId(assertion: string): string | undefined {
  try {
    const { sub } = decodeJwt(assertion);
    return typeof sub === "string" ? sub : undefined;
  } catch {
    return undefined;
  }
}

/** An assertion without a `kid` may fit several keys, and jose leaves it to the caller to try them. */
async function verifyWithAnyKey(assertion: string, keys: JWTVerifyGetKey, options: JWTVerifyOptions) {
  try {
    return await jwtVerify(assertion, keys, options);
  } catch (error) {
    if (errorCode(error) !== errors.JWKSMultipleMatchingKeys.code) throw error;
    for await (const key of error as errors.JWKSMultipleMatchingKeys) {
      const verified = await jwtVerify(assertion, key, options).catch(() => undefined);
      if (verified) return verified;
    }
    throw error;
  }
}

async function verifiedClaims(tenant: Tenant, client: Client, assertion: string): Promise<JWTPayload> {
  try {
    const { payload } = await verifyWithAnyKey(assertion, keysOf(client), {
      algorithms: ASSERTION_ALGORITHMS,
      issuer: client.id,
      subject: client.id,
      audience: ["", PATHS.token, PATHS.introspect, PATHS.revoke].map((path) => tenant.issuer + path),
      clockTolerance: CLOCK_TOLERANCE,
    });
    return payload;
  } catch (error) {
    throw invalidClient(`assertion_invalid: ${errorMessage(error).slice(0, 200)}`);
  }
}

/** `private_key_jwt`: RFC 7523 §3 and OpenID Connect Core §9. */
export async function verifyAssertion(tenant: Tenant, client: Client, assertion: string): Promise<void> {
  const { exp, jti } = await verifiedClaims(tenant, client, assertion);
  if (typeof jti !== "string" || !jti) throw invalidClient("assertion_without_jti");
  if (!exp || exp > epochSeconds() + MAX_LIFETIME + CLOCK_TOLERANCE)
    throw invalidClient("assertion_lives_too_long");
  const expiresAt = new Date((exp + CLOCK_TOLERANCE) * 1000);
  if (!(await insertSpent(tenant.id, digest(`${client.id} ${jti}`), expiresAt))) {
    throw invalidClient("assertion_replayed");
  }
}
