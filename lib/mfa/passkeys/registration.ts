import { z } from "zod";
import { audit } from "@/lib/audit/audit";
import { db } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { deviceOf } from "@/lib/sessions/device";
import { identifierOf } from "@/lib/users/contact";
import { changeOwnAccount } from "@/lib/users/self";
import { finishEnrolment, requireEnrollable } from "../enrolment";
import { PasskeyView } from "../manage";
import type { Confirmed } from "../step-up";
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

export const NewCredential = z.object({
  ...credentialFields,
  response: z.object({
    clientDataJSON: Base64Url,
    attestationObject: Base64Url,
    transports: z.array(z.string().max(32)).max(10).default([]),
  }),
});

const scopeOf = (self: Confirmed) => `register:${self.user.id}:${self.confirmedIn}`;

export async function registrationOptions(self: Confirmed) {
  const { tenant, user } = self;
  await requireEnrollable(self, "passkey");
  const existing = await db().passkey.findMany({ where: { userId: user.id } });
  const userName = identifierOf(user) ?? user.id;
  return (await webauthn()).generateRegistrationOptions({
    rpID: relyingPartyId(tenant),
    rpName: tenant.name,
    userID: new TextEncoder().encode(user.id),
    userName,
    userDisplayName: user.name ?? userName,
    challenge: newChallenge(tenant, scopeOf(self)),
    timeout: CEREMONY_TIMEOUT_MS,
    attestationType: "none",
    // A discoverable credential is what lets the person sign in without a username.
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
    excludeCredentials: existing.map(({ credentialId }) => ({ id: credentialId })),
  });
}

/** Checking any other format would make the library fetch addresses that the certificates name. */
async function requireNoCertificates(attestationObject: string): Promise<void> {
  const { decodeAttestationObject } = await import("@simplewebauthn/server/helpers");
  const attestation = decodeAttestationObject(new Uint8Array(Buffer.from(attestationObject, "base64url")));
  if (!["none", "packed"].includes(attestation.get("fmt")) || attestation.get("attStmt").get("x5c")) {
    throw new Error("The credential has an attestation that was not asked for.");
  }
}

export async function registerPasskey(
  self: Confirmed,
  credential: z.output<typeof NewCredential>,
  name?: string,
) {
  const { tenant } = self;
  const { verifyRegistrationResponse } = await webauthn();
  const { browser, system } = await deviceOf(self.userAgent);
  const { transports, ...response } = credential.response;

  return changeOwnAccount(self, async (tx, user) => {
    const before = await requireEnrollable({ ...self, user }, "passkey", tx);
    const { registrationInfo: verified } = await requireNoCertificates(response.attestationObject)
      .then(() =>
        verifyRegistrationResponse({
          response: { ...credential, response, clientExtensionResults: {} },
          expectedChallenge: (challenge) => spendChallenge(tx, tenant, scopeOf(self), challenge),
          expectedOrigin: tenant.issuer,
          expectedRPID: relyingPartyId(tenant),
          requireUserVerification: true,
        }),
      )
      .catch((error: unknown) => {
        throw refusedPasskey(self, error);
      });
    if (verified?.credential.id !== credential.id)
      throw refusedPasskey(self, "The credential did not verify.");

    const [row] = await tx.db.passkey.createManyAndReturn({
      data: {
        tenantId: tenant.id,
        userId: user.id,
        credentialId: credential.id,
        publicKey: verified.credential.publicKey,
        counter: verified.credential.counter,
        transports,
        synced: verified.credentialDeviceType === "multiDevice",
        name: name ?? ([browser, system].filter(Boolean).join(", ").slice(0, 100) || "Passkey"),
      },
      skipDuplicates: true,
    });
    if (!row) throw new DomainError(409, "passkey_exists", "This passkey is registered already.");
    await audit(tx, self, { action: "passkey.added", targetId: user.id, details: { passkeyId: row.id } });
    return { ...(await finishEnrolment(tx, self, "passkey", before)), passkey: PasskeyView.parse(row) };
  });
}
