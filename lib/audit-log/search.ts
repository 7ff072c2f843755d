import { type Actor, requirePermission } from "@/lib/access/actor";
import { db, type Row } from "@/lib/platform/database";
import type { Page } from "@/lib/platform/paging";
import { type Condition, conditionFor } from "./filter";
import type { AuditEntryView, AuditQuery } from "./schema";
import { viewEntries } from "./view";

/** Counting a million rows would take longer than all the rest, so the count stops this far past the page. */
const COUNTED_AHEAD = 20_000;

export function newestEntries({ sql, values }: Condition, limit: number, offset = 0) {
  return db().$queryRawUnsafe<Row.AuditEntry[]>(
    `SELECT * FROM audit_entries WHERE ${sql} ORDER BY "createdAt" DESC, id DESC LIMIT ${limit} OFFSET ${offset}`,
    ...values,
  );
}

async function countUpTo({ sql, values }: Condition, limit: number): Promise<number> {
  const [row] = await db().$queryRawUnsafe<{ count: number }[]>(
    `SELECT count(*)::int FROM (SELECT FROM audit_entries WHERE ${sql} LIMIT ${limit}) counted`,
    ...values,
  );
  return row?.count ?? 0;
}

export interface AuditPage extends Page<AuditEntryView> {
  meta: { hasMore: boolean; totalIsCapped: boolean; searchIsPartial: boolean };
}

/** The newest first. */
export async function searchAuditLog(actor: Actor, query: AuditQuery): Promise<AuditPage> {
  requirePermission(actor, "audit:read");
  const pageSize = query.limit ?? query.pageSize;
  const offset = query.offset ?? (query.page - 1) * pageSize;
  const condition = await conditionFor(actor.tenant, query);
  const cap = offset + COUNTED_AHEAD;
  const [entries, total] = await Promise.all([
    newestEntries(condition, pageSize, offset),
    countUpTo(condition, cap),
  ]);
  return {
    items: await viewEntries(actor.tenant, entries),
    pagination: {
      page: Math.floor(offset / pageSize) + 1,
      pageSize,
      total,
      totalPages: Math.ceil(total / pageSize),
    },
    meta: {
      hasMore: offset + entries.length < total,
      totalIsCapped: total === cap,
      searchIsPartial: condition.isPartial,
    },
  };
}
