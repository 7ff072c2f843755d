import { type Client, findActiveClient, isInOverlap, secretDigest } from "@/lib/clients/client";
import { MINUTE } from "@/lib/platform/clock";
import { sameDigest } from "@/lib/platform/crypto";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit, type LimitKey } from "@/lib/platform/rate-limit";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { invalidClient, isOAuthError } from "../errors";
import type { Parameters } from "../parameters";
import { verifyAssertion } from "./assertion";
import { type Credentials, readCredentials } from "./credentials";

/** A request to the token, introspection or revocation endpoint, once its client is known. */
export interface ClientCall {
  visit: Visit;
  client: Client;
  params: Parameters;
}

// Only failures count, so a good request costs no write. By address too, so a stranger blocks only themselves.
const failures = defineRateLimit("client-auth", { limit: 30, seconds: MINUTE });

async function verify(tenant: Tenant, client: Client, credentials: Credentials): Promise<void> {
  if (credentials.method === "assertion") return verifyAssertion(tenant, client, credentials.assertion);
  if (credentials.method === "none") {
    if (client.clientType !== "public") throw invalidClient("credentials_missing");
    return;
  }
  const stored = [
    client.secretDigest ?? [],
    (isInOverlap(client) && client.previousSecretDigest) || [],
  ].flat();
  if (stored.length === 0) throw invalidClient("client_has_no_secret");
  const presented = credentials.secrets.map((secret) => secretDigest(tenant, secret));
  if (!presented.some((digest) => stored.some((known) => sameDigest(digest, known))))
    throw invalidClient("secret_wrong");
}

export async function authenticateClient(visit: Visit, authorization: string | null, params: Parameters) {
  const { tenant } = visit;
  const credentials = readCredentials(authorization, params);
  const client = await findActiveClient(tenant, credentials.clientId);
  const limitKey: LimitKey = [tenant.id, addressBucket(visit.address), client?.id ?? ""];
  failures.refuseIfExceeded(limitKey);
  try {
    if (!client) throw invalidClient("client_unknown");
    await verify(tenant, client, credentials);
    return client;
  } catch (error) {
    if (!isOAuthError(error)) throw error;
    await failures.spend(limitKey);
    error.clientId = client?.id;
    throw error;
  }
}
