import { type Actor, requirePermission } from "@/lib/access/actor";
import { db, type Row, transaction } from "@/lib/platform/database";
import type { Page } from "@/lib/platform/paging";
import { type Condition, conditionFor } from "./filter";
import type { AuditEntryView, AuditQuery } from "./schema";
import { viewEntries } from "./view";

/** Counting a million rows would take longer than all the rest, so the count stops this far past the page. */
const COUNTED_AHEAD = 20_000;

/**
 * The planner cannot tell a term that matches nothing from one that matches a little, and would walk the whole log
 * in the hope of filling a page. So it is told which way to go.
 */
const PLANS = {
  byTerms: ["enable_seqscan", "enable_indexscan", "jit"],
  byTime: ["enable_seqscan", "enable_bitmapscan", "enable_sort", "jit"],
};

function select<Found>(sql: string, { values, hasTerms }: Condition, plan: keyof typeof PLANS) {
  if (!hasTerms) return db().$queryRawUnsafe<Found[]>(sql, ...values);
  return transaction(async (tx) => {
    await tx.db.$executeRaw`SELECT set_config(name, 'off', true) FROM unnest(${PLANS[plan]}::text[]) name`;
    return tx.db.$queryRawUnsafe<Found[]>(sql, ...values);
  });
}

/** Few matches are fetched by their terms and sorted. Among many, a page is soon found by going back in time. */
export async function newestEntries(condition: Condition, limit: number, offset = 0) {
  const matches = `FROM audit_entries WHERE ${condition.sql}`;
  const cap = offset + COUNTED_AHEAD;
  const count = `SELECT count(*)::int AS total FROM (SELECT ${matches} LIMIT ${cap}) counted`;
  const [{ total } = { total: 0 }] = await select<{ total: number }>(count, condition, "byTerms");
  const totalIsCapped = total === cap;
  const page = `SELECT * ${matches} ORDER BY "createdAt" DESC, id DESC LIMIT ${limit} OFFSET ${offset}`;
  const entries =
    total > offset ? await select<Row.AuditEntry>(page, condition, totalIsCapped ? "byTime" : "byTerms") : [];
  return { entries, total, totalIsCapped };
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
  const { entries, total, totalIsCapped } = await newestEntries(condition, pageSize, offset);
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
      totalIsCapped,
      searchIsPartial: condition.isPartial,
    },
  };
}
