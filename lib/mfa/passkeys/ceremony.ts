// What registering a passkey and signing in with one have in common (WebAuthn §7).
import { z } from "zod";
import { fromNow, MINUTE } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import type { Transaction } from "@/lib/platform/database";
import { DomainError, errorMessage } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { supportsPasskeys } from "../enrolment";

export const CHALLENGE_LIFETIME = 15 * MINUTE;
export const CEREMONY_TIMEOUT_MS = 5 * MINUTE * 1000;

/** Every visit to the login page asks for one, so a challenge has no row until it is used. */
const challenges = defineSealedParameter<{ scope: string; nonce: string }>(
  "passkey-challenge",
  CHALLENGE_LIFETIME,
);

export const Base64Url = z.string().regex(/^[\w-]+$/);

/** The parts of a PublicKeyCredential, as JSON, that both ceremonies have. */
export const credentialFields = {
  id: Base64Url.max(1400),
  rawId: Base64Url,
  type: z.literal("public-key"),
};

/** Loaded on first use: it is large, and many installations have no passkeys. */
export function webauthn() {
  return import("@simplewebauthn/server");
}

export function relyingPartyId(tenant: Tenant): string {
  if (!supportsPasskeys(tenant)) {
    throw new DomainError(
      409,
      "factor_unavailable",
      "Passkeys need an https issuer with a host name, or localhost.",
    );
  }
  return new URL(tenant.issuer).hostname;
}

export function refusedPasskey(visit: Visit, cause: unknown): DomainError {
  // The library's messages quote the challenge and the origin.
  const reason = errorMessage(cause).replace(/".*/s, "").slice(0, 200);
  runtime().log.info({ requestId: visit.requestId, reason }, "request refused");
  return new DomainError(400, "invalid_passkey", "The passkey was not accepted. Try again.");
}

/** `scope` says what the challenge is good for. */
export function newChallenge(tenant: Tenant, scope: string): string {
  return challenges.seal(tenant.id, { scope, nonce: randomToken(16) });
}

/** False for a challenge that is not ours, is for something else, has expired or has been used. */
export async function spendChallenge(tx: Transaction, tenant: Tenant, scope: string, encoded: string) {
  const challenge = challenges.open(tenant.id, Buffer.from(encoded, "base64url").toString());
  if (challenge?.scope !== scope) return false;
  const spent = {
    tenantId: tenant.id,
    digest: digest(`passkey:${challenge.nonce}`),
    expiresAt: fromNow(CHALLENGE_LIFETIME),
  };
  return (await tx.db.spentAssertion.createMany({ data: spent, skipDuplicates: true })).count === 1;
}
