import { calculateJwkThumbprint, exportJWK, exportPKCS8, generateKeyPair } from "jose";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { fromNow } from "@/lib/platform/clock";
import { randomToken } from "@/lib/platform/crypto";
import { jsonOrNull, type Prisma, type Row, transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { dropCachedClient, secretDigest, viewClient } from "./client";
import { clientToChange, NO_OVERLAP } from "./manage";
import { ClientView } from "./schema";

type Rotated = "client.secret_rotated" | "client.key_rotated" | "client.overlap_ended";

function changeCredential(
  actor: Actor,
  id: string,
  action: Rotated,
  change: (row: Row.Client) => Prisma.ClientUpdateInput,
) {
  requirePermission(actor, "clients:write", { type: "client", id });
  return transaction(async (tx) => {
    const row = await clientToChange(tx, actor, id);
    const updated = await tx.db.client.update({ where: { rowId: row.rowId }, data: change(row) });
    await audit(tx, actor, {
      action,
      targetId: id,
      details: { previousExpiresAt: updated.previousExpiresAt },
    });
    await dropCachedClient(tx, actor.tenant, id);
    return viewClient(updated);
  });
}

/** Only the latest credential overlaps, so a second rotation ends the first one's. */
function keepFor(overlap: number, { secretDigest, jwks }: Row.Client) {
  if (overlap === 0) return NO_OVERLAP;
  return {
    previousSecretDigest: secretDigest,
    previousJwks: jsonOrNull(jwks as object | null),
    previousExpiresAt: fromNow(overlap),
  };
}

export async function rotateClientSecret(actor: Actor, id: string, overlap: number) {
  const secret = randomToken();
  const client = await changeCredential(actor, id, "client.secret_rotated", (row) => {
    if (!row.secretDigest)
      throw new DomainError(409, "no_secret", "This client does not authenticate with a secret.");
    return { ...keepFor(overlap, row), secretDigest: secretDigest(actor.tenant, secret) };
  });
  return { ...client, secret };
}

/** Makes a key pair for `private_key_jwt`, in place of the client's keys or its secret. Only the public half is kept. */
export async function rotateClientKey(actor: Actor, id: string, overlap: number) {
  const { publicKey, privateKey } = await generateKeyPair("ES256", { extractable: true });
  const jwk = await exportJWK(publicKey);
  const kid = await calculateJwkThumbprint(jwk);
  const client = await changeCredential(actor, id, "client.key_rotated", (row) => {
    if (row.clientType === "public" || row.jwksUri) {
      throw new DomainError(
        409,
        "no_secret",
        "A public client has no key, and one with a jwksUri rotates its own.",
      );
    }
    return {
      ...keepFor(overlap, row),
      secretDigest: null,
      jwks: { keys: [{ ...jwk, kid, alg: "ES256", use: "sig" }] },
    };
  });
  return { ...client, kid, clientAssertionPrivateKey: await exportPKCS8(privateKey) };
}

export function endOverlap(actor: Actor, id: string): Promise<ClientView> {
  return changeCredential(actor, id, "client.overlap_ended", () => NO_OVERLAP);
}
