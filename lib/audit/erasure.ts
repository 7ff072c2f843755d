import type { Transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { chainLock, contentDigestOf, originSignatureOf, storedEntries } from "./chain/links";
import { SEARCH_TERMS } from "./terms";

/**
 * Takes the IP address and user agent out of every entry that the person's own requests wrote, and signs for that.
 * That includes the use of their tokens, since a browser or native app runs on their device. The rest of an entry names people only by id.
 */
export async function eraseOrigins(tx: Transaction, tenant: Tenant, userId: string): Promise<void> {
  await tx.lock(chainLock(tenant.id));
  // The trigger `audit_entries_guard` then allows this one change.
  await tx.db.$executeRaw`SELECT set_config('portico.audit_erasure', 'on', true)`;
  // A request can also write in another's name, as when an invitation is accepted with its inviter's rights.
  const erased = await tx.db.$queryRawUnsafe<{ id: bigint }[]>(
    `WITH own AS (
       SELECT id, "requestId" FROM audit_entries WHERE "tenantId" = $1::uuid AND ${SEARCH_TERMS} && ARRAY[$2]
         AND (("actorType" = 'user' AND "actorId" = $2) OR ("actorType" = 'anonymous' AND "targetId" = $2)
           OR ("targetType" = 'grant' AND details->>'userId' = $2))
     ), related AS (
       SELECT id FROM own UNION
       SELECT id FROM audit_entries WHERE "tenantId" = $1::uuid AND ${SEARCH_TERMS} && ARRAY[$2]
         AND "requestId" IN (SELECT "requestId" FROM own)
     )
     UPDATE audit_entries SET "ipAddress" = NULL, "userAgent" = NULL WHERE id = ANY (ARRAY(SELECT id FROM related))
     RETURNING id`,
    tenant.id,
    userId,
  );
  const entries = await storedEntries(
    tx,
    tenant.id,
    erased.map(({ id }) => id),
  );
  const ids = entries.map(({ id }) => String(id));
  // The digest must fit, or an entry could be made to look like this person's just to have it blanked.
  await tx.db.$executeRaw`
    UPDATE audit_seals SET "originSignature" = erased.signature
    FROM unnest(${ids}::bigint[], ${entries.map(contentDigestOf)}::text[], ${entries.map(originSignatureOf)}::text[])
      erased (id, digest, signature)
    WHERE "entryId" = erased.id AND "contentDigest" = erased.digest`;
}
