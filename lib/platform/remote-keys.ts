// Signatures of other parties, checked against the keys that they publish.

import {
  createRemoteJWKSet,
  customFetch,
  errors,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from "jose";
import { LRUCache } from "lru-cache";
import { errorCode } from "./errors";
import { fetchOutbound } from "./outbound";
import { runtime, singleton } from "./runtime";

type RemoteKeys = ReturnType<typeof createRemoteJWKSet>;

async function fetchKeys(url: string): Promise<Response> {
  const { status, body } = await fetchOutbound(url, runtime().config.allowedOutbound);
  if (status !== 200) throw new Error(`jwksUri answered ${status}`);
  return new Response(body);
}

/** jose keeps a fetched set for ten minutes, and fetches again for an unknown `kid` at most once a cooldown. */
export function remoteKeys(url: string, cooldownSeconds = 30): RemoteKeys {
  const sets = singleton("remote-key-sets", () => new LRUCache<string, RemoteKeys>({ max: 1000 }));
  const name = `${cooldownSeconds} ${url}`;
  const keys =
    sets.get(name) ??
    createRemoteJWKSet(new URL(url), { [customFetch]: fetchKeys, cooldownDuration: cooldownSeconds * 1000 });
  sets.set(name, keys);
  return keys;
}

/** A token without a `kid` may fit several keys, and jose leaves it to the caller to try them. */
export async function verifyWithAnyKey(token: string, keys: JWTVerifyGetKey, options: JWTVerifyOptions) {
  try {
    return await jwtVerify(token, keys, options);
  } catch (error) {
    if (errorCode(error) !== errors.JWKSMultipleMatchingKeys.code) throw error;
    for await (const key of error as errors.JWKSMultipleMatchingKeys) {
      const verified = await jwtVerify(token, key, options).catch(() => undefined);
      if (verified) return verified;
    }
    throw error;
  }
}
