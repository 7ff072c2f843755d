// The log in the order of its hash chain, in which a reader who keeps a cursor misses nothing and sees nothing twice.
import { type Actor, requirePermission } from "@/lib/access/actor";
import { db, type Row } from "@/lib/platform/database";
import { invalidField } from "@/lib/platform/errors";
import { conditionFor } from "./filter";
import type { AuditEntryView, AuditFilter } from "./schema";
import { viewEntries } from "./view";

export interface Pulled {
  entries: { cursor: string; entry: AuditEntryView }[];
  /** It moves on over entries that the filter left out. */
  nextCursor: string;
  hasMore: boolean;
}

/** The cursor after which only new entries come. */
export async function latestCursor(actor: Actor): Promise<string> {
  requirePermission(actor, "audit:read");
  const chain = await db().auditChain.findUnique({ where: { tenantId: actor.tenant.id } });
  return String(chain?.endPosition ?? 0);
}

/** Gives whether retention has deleted entries that came after it, which its reader then never saw. */
export async function checkCursor(actor: Actor, cursor: string): Promise<{ missed: boolean }> {
  requirePermission(actor, "audit:read");
  const chain = await db().auditChain.findUnique({ where: { tenantId: actor.tenant.id } });
  const position = BigInt(cursor);
  // As after a restore, or with another tenant's cursor. Its reader would skip whatever comes next.
  if (position > (chain?.endPosition ?? 0n))
    throw invalidField("cursor", "invalid_value", "This is past the end of the log.");
  return { missed: position > 0n && position < (chain?.startPosition ?? 0n) };
}

/** Looks at the next `limit` entries, and gives those that match. */
export async function pullEntries(
  actor: Actor,
  filter: AuditFilter,
  cursor: string,
  limit: number,
): Promise<Pulled> {
  requirePermission(actor, "audit:read");
  const found = await db().auditSeal.findMany({
    where: { tenantId: actor.tenant.id, position: { gt: BigInt(cursor) } },
    select: { position: true, entryId: true },
    orderBy: { position: "asc" },
    take: limit + 1,
  });
  const seals = found.slice(0, limit);
  if (seals.length === 0) return { entries: [], nextCursor: cursor, hasMore: false };

  const { sql, values } = await conditionFor(actor, filter);
  const rows = await db().$queryRawUnsafe<Row.AuditEntry[]>(
    `SELECT * FROM (SELECT * FROM audit_entries WHERE id = ANY ($${values.length + 1}::bigint[]) OFFSET 0) found
     WHERE ${sql}`,
    ...values,
    seals.map(({ entryId }) => String(entryId)),
  );
  const views = new Map((await viewEntries(actor, rows)).map((entry) => [entry.id, entry]));
  const entries = seals.flatMap(({ position, entryId }) => {
    const entry = views.get(String(entryId));
    return entry ? { cursor: String(position), entry } : [];
  });
  return { entries, nextCursor: String(seals.at(-1)?.position), hasMore: found.length > limit };
}
