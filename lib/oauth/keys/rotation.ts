import { calculateJwkThumbprint, exportJWK, generateKeyPair } from "jose";
import { systemActor } from "@/lib/access/actor";
import { audit, type Source } from "@/lib/audit/audit";
import { SIGNING_ALGORITHMS, type SigningAlgorithm } from "@/lib/clients/schema";
import { addSeconds, ago, DAY, fromNow, HOUR, now } from "@/lib/platform/clock";
import { db, sweep, transaction, type Transaction } from "@/lib/platform/database";
import type { Job } from "@/lib/platform/jobs";
import { runtime } from "@/lib/platform/runtime";
import { MAX_TOKEN_TTL } from "@/lib/tenants/settings";
import { allTenants, type Tenant } from "@/lib/tenants/tenant";
import { keyCache } from "./key-ring";

/** A key is in the JWKS this long before it signs, for apps that fetch the JWKS only now and then. */
const PUBLISHED_AHEAD = DAY;
const CLOCK_SKEW = HOUR;

/** An app sends its old ID token as a hint at logout, so a public key is kept well past its last token. */
const KEPT_FOR_HINTS = 400 * DAY;

export async function createKey(
  tx: Transaction,
  source: Source,
  algorithm: SigningAlgorithm,
  signsFrom: Date,
) {
  const { tenant } = source;
  const pair = await generateKeyPair(algorithm, { extractable: true });
  const publicJwk = await exportJWK(pair.publicKey);
  const kid = await calculateJwkThumbprint(publicJwk);
  const privateJwk = JSON.stringify(await exportJWK(pair.privateKey));
  const privateJwkSealed = runtime().vault.seal(`signing-key:${kid}`, privateJwk);
  await tx.db.signingKey.create({
    data: { kid, tenantId: tenant.id, algorithm, publicJwk: { ...publicJwk }, privateJwkSealed, signsFrom },
  });
  const details = { algorithm, signsFrom };
  await audit(tx, source, { action: "signing_key.created", targetId: kid, details });
  await keyCache.dropOnCommit(tx, tenant.id);
  return kid;
}

/** A key that stops signing at `handover` stays published until its last token has expired. */
export function lastUseAfter(handover: Date): Date {
  return addSeconds(handover, MAX_TOKEN_TTL + CLOCK_SKEW);
}

export async function createFirstKeys(tx: Transaction, tenant: Tenant): Promise<void> {
  for (const algorithm of SIGNING_ALGORITHMS) await createKey(tx, systemActor(tenant), algorithm, now());
}

async function rotateIfDue(tenant: Tenant, algorithm: SigningAlgorithm): Promise<void> {
  const due = {
    tenantId: tenant.id,
    algorithm,
    publishedUntil: null,
    signsFrom: { lte: ago(tenant.settings.keyRotationInterval - PUBLISHED_AHEAD) },
  };
  if ((await db().signingKey.count({ where: due })) === 0) return;

  await transaction(async (tx) => {
    await tx.lock(`signing-keys:${tenant.id}`);
    const handover = fromNow(PUBLISHED_AHEAD);
    const publishedUntil = lastUseAfter(handover);
    // Of two runs at once, only one finds the key still without a successor.
    const { count } = await tx.db.signingKey.updateMany({ where: due, data: { publishedUntil } });
    if (count > 0) await createKey(tx, systemActor(tenant), algorithm, handover);
  });
}

export const rotateKeysJob: Job = {
  name: "rotate-keys",
  cron: "7 * * * *",
  async run() {
    for (const tenant of await allTenants()) {
      for (const algorithm of SIGNING_ALGORITHMS) await rotateIfDue(tenant, algorithm);
    }
    await db().signingKey.updateMany({
      where: { publishedUntil: { lt: now() }, privateJwkSealed: { not: null } },
      data: { privateJwkSealed: null },
    });
    await sweep("signing_keys", `"publishedUntil" < $1`, ago(KEPT_FOR_HINTS));
  },
};
