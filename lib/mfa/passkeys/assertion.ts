import type { AuthenticatorTransportFuture } from "@simplewebauthn/server";
import { z } from "zod";
import { now } from "@/lib/platform/clock";
import { db, type Row, type Transaction } from "@/lib/platform/database";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import {
  Base64Url,
  CEREMONY_TIMEOUT_MS,
  credentialFields,
  newChallenge,
  refusedPasskey,
  relyingPartyId,
  spendChallenge,
  webauthn,
} from "./ceremony";

const SCOPE = "sign-in";

export const Assertion = z.object({
  ...credentialFields,
  response: z.object({
    clientDataJSON: Base64Url,
    authenticatorData: Base64Url,
    signature: Base64Url,
    userHandle: z.string().nullish(),
  }),
});
export type Assertion = z.output<typeof Assertion>;

/** Without a user, the browser offers every passkey that it has for this site. */
export async function assertionOptions(tenant: Tenant, userId?: string) {
  const allowed = userId ? await db().passkey.findMany({ where: { tenantId: tenant.id, userId } }) : [];
  // This is all that the library's function would give, and the login page should not have to load it.
  return {
    rpId: relyingPartyId(tenant),
    challenge: Buffer.from(newChallenge(tenant, SCOPE)).toString("base64url"),
    timeout: CEREMONY_TIMEOUT_MS,
    userVerification: "required" as const,
    allowCredentials: allowed.map(({ credentialId, transports }) => ({
      id: credentialId,
      type: "public-key" as const,
      transports: transports as AuthenticatorTransportFuture[],
    })),
  };
}

export function findPasskey(
  tenant: Tenant,
  { id }: Assertion,
  tx?: Transaction,
): Promise<Row.Passkey | null> {
  return (tx?.db ?? db()).passkey.findFirst({ where: { tenantId: tenant.id, credentialId: id } });
}

/** Throws unless the passkey signed a fresh challenge of ours, for this origin, after verifying its user. */
export async function spendAssertion(
  tx: Transaction,
  visit: Visit,
  passkey: Row.Passkey,
  assertion: Assertion,
) {
  const { tenant } = visit;
  const { userHandle, ...response } = assertion.response;
  // WebAuthn §7.2, step 6.
  if (userHandle && Buffer.from(userHandle, "base64url").toString() !== passkey.userId) {
    throw refusedPasskey(visit, "The user handle is not that of the credential.");
  }
  const { verified, authenticationInfo } = await (
    await webauthn()
  )
    .verifyAuthenticationResponse({
      response: { ...assertion, response, clientExtensionResults: {} },
      credential: {
        id: passkey.credentialId,
        publicKey: passkey.publicKey,
        counter: Number(passkey.counter),
      },
      expectedChallenge: (challenge) => spendChallenge(tx, tenant, SCOPE, challenge),
      expectedOrigin: tenant.issuer,
      expectedRPID: relyingPartyId(tenant),
      requireUserVerification: true,
    })
    .catch((error: unknown) => {
      throw refusedPasskey(visit, error);
    });
  if (!verified) throw refusedPasskey(visit, "The signature is wrong.");

  const counter = authenticationInfo.newCounter;
  const { count } = await tx.db.passkey.updateMany({
    // Synced passkeys do not count. For the others, a counter that fails to rise shows a copy (§6.1.1).
    where: { id: passkey.id, counter: counter === 0 ? 0 : { lt: counter } },
    data: { counter, lastUsedAt: now() },
  });
  if (count === 0) throw refusedPasskey(visit, "The counter did not rise.");
}
