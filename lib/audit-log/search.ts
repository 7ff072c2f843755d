import { type Actor, requirePermission } from "@/lib/access/actor";
import { SEARCH_TERMS } from "@/lib/audit/terms";
import { type Row, transaction } from "@/lib/platform/database";
import type { Page } from "@/lib/platform/paging";
import { type Clause, type Condition, conditionFor } from "./filter";
import type { AuditEntryView, AuditQuery } from "./schema";
import { viewEntries } from "./view";

/** Counting a million rows would take longer than all the rest, so the count stops this far past the page. */
const COUNTED_AHEAD = 20_000;

/**
 * The planner cannot tell a term that matches nothing from one that matches a little, and knows nothing straight
 * after a bulk load. A wrong guess reads the whole log, so each query has the other ways switched off.
 */
const PLANS = {
  /** Collects every match from the indexes first. */
  gather: ["enable_seqscan", "enable_indexscan", "jit"],
  /** Follows one index, and stops when it has enough. */
  walk: ["enable_seqscan", "enable_bitmapscan", "enable_sort", "jit"],
};

function select<Found>(plan: keyof typeof PLANS, sql: string, values: unknown[]) {
  return transaction(async (tx) => {
    await tx.db.$executeRaw`SELECT set_config(name, 'off', true) FROM unnest(${PLANS[plan]}::text[]) name`;
    return tx.db.$queryRawUnsafe<Found[]>(sql, ...values);
  });
}

async function countUpTo({ sql, values }: Clause, cap: number): Promise<number> {
  const count = `SELECT count(*)::int AS total FROM (SELECT FROM audit_entries WHERE ${sql} LIMIT ${cap}) counted`;
  const [counted] = await select<{ total: number }>(
    sql.includes(SEARCH_TERMS) ? "gather" : "walk",
    count,
    values,
  );
  return counted?.total ?? 0;
}

/** Few matches are gathered and sorted. Among many, a page is soon found by walking back in time. */
export async function newestEntries(condition: Condition, limit: number, offset = 0) {
  const { sql, values, byActionAlone } = condition;
  const cap = offset + COUNTED_AHEAD;
  const isCommonAction = byActionAlone && (await countUpTo(byActionAlone, cap)) === cap;
  const total = isCommonAction ? cap : await countUpTo(condition, cap);
  const page = `SELECT * FROM audit_entries WHERE ${sql} ORDER BY "createdAt" DESC, id DESC LIMIT ${limit} OFFSET ${offset}`;
  const plan = total < COUNTED_AHEAD ? "gather" : "walk";
  const entries = total > offset ? await select<Row.AuditEntry>(plan, page, values) : [];
  return { entries, total, totalIsCapped: total === cap };
}

export interface AuditPage extends Page<AuditEntryView> {
  meta: { hasMore: boolean; totalIsCapped: boolean; searchIsPartial: boolean };
}

/** The newest first. */
export async function searchAuditLog(actor: Actor, query: AuditQuery): Promise<AuditPage> {
  requirePermission(actor, "audit:read");
  const pageSize = query.limit ?? query.pageSize;
  const offset = query.offset ?? (query.page - 1) * pageSize;
  const condition = await conditionFor(actor, query);
  const { entries, total, totalIsCapped } = await newestEntries(condition, pageSize, offset);
  return {
    items: await viewEntries(actor, entries),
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
