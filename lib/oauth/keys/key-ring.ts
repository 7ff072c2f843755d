import { createPrivateKey, type JsonWebKey, type KeyObject } from "node:crypto";
import { type CryptoKey, importJWK, type JWK } from "jose";
import type { SigningAlgorithm } from "@/lib/clients/schema";
import { defineCache } from "@/lib/platform/cache";
import { MINUTE, now } from "@/lib/platform/clock";
import { db, type Row } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";

/** How long an app may cache the JWKS and the discovery document. */
export const METADATA_MAX_AGE = 5 * MINUTE;

export interface Key extends Pick<Row.SigningKey, "kid" | "algorithm" | "signsFrom" | "publishedUntil"> {
  publicJwk: JWK;
  /** Each half is imported on its first use, which for many keys never comes. */
  publicKey: () => Promise<CryptoKey>;
  privateKey: () => KeyObject | undefined;
}

export const keyCache = defineCache<Key[]>("signing-keys", 2000);

function toKey(row: Row.SigningKey): Key {
  const { kid, algorithm, signsFrom, publishedUntil, privateJwkSealed } = row;
  const publicJwk = row.publicJwk as JWK;
  let publicKey: Promise<CryptoKey> | undefined;
  let privateKey: KeyObject | undefined;
  return {
    kid,
    algorithm,
    signsFrom,
    publishedUntil,
    publicJwk,
    publicKey: () => (publicKey ??= importJWK(publicJwk, algorithm) as Promise<CryptoKey>),
    privateKey: () => (privateKey ??= privateJwkSealed ? unsealKey(kid, privateJwkSealed) : undefined),
  };
}

function unsealKey(kid: string, sealed: string): KeyObject {
  const key = JSON.parse(runtime().vault.open(`signing-key:${kid}`, sealed)) as JsonWebKey;
  return createPrivateKey({ key, format: "jwk" });
}

/** Newest first. Which key signs and which are published is read off the clock, so nodes agree unprompted. */
function keysOf(tenant: Tenant): Promise<Key[]> {
  return keyCache.get(tenant.id, async () => {
    const where = { tenantId: tenant.id };
    const rows = await db().signingKey.findMany({ where, orderBy: { signsFrom: "desc" } });
    return rows.map(toKey);
  });
}

export function isPublished(key: Key): boolean {
  return key.publishedUntil === null || key.publishedUntil > now();
}

export async function signingKey(tenant: Tenant, algorithm: SigningAlgorithm) {
  const time = now();
  const candidates = (await keysOf(tenant)).filter((key) => key.algorithm === algorithm);
  // A node whose clock is behind may see even the tenant's first key as not yet due.
  const key = candidates.find(({ signsFrom }) => signsFrom <= time) ?? candidates.at(-1);
  const privateKey = key?.privateKey();
  if (!key || !privateKey) throw new Error(`The tenant ${tenant.slug} has no ${algorithm} signing key.`);
  return { kid: key.kid, privateKey };
}

export async function findKey(tenant: Tenant, kid: string | undefined): Promise<Key | undefined> {
  return (await keysOf(tenant)).find((key) => key.kid === kid);
}

export async function publishedKeys(tenant: Tenant): Promise<{ keys: JWK[] }> {
  const published = (await keysOf(tenant)).filter(isPublished);
  return {
    keys: published.map(({ publicJwk, kid, algorithm }) => ({
      ...publicJwk,
      kid,
      alg: algorithm,
      use: "sig",
    })),
  };
}
