import { createHmac } from "node:crypto";
import type { Client } from "@/lib/clients/client";
import type { Tenant } from "@/lib/tenants/tenant";

/**
 * A user's or session's id as this client knows it, for `sub` and `sid` (OpenID Connect Core §8.1).
 * A shared `sid` would let two pairwise clients match their users up.
 */
export function identifierFor(tenant: Tenant, client: Client, id: string): string {
  if (client.subjectType === "public") return id;
  const sector =
    client.sectorIdentifier === null ? `client:${client.id}` : `sector:${client.sectorIdentifier}`;
  return createHmac("sha256", tenant.pairwiseSalt).update(`${sector}\0${id}`).digest("base64url");
}
