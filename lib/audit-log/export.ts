import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { csvHeading, csvRows } from "@/lib/platform/csv";
import { transaction } from "@/lib/platform/database";
import { checkCursor, pullEntries } from "./feed";
import { conditionFor } from "./filter";
import type { AuditEntryView, ExportQuery } from "./schema";
import { newestEntries } from "./search";
import { viewEntries } from "./view";

export const MAX_EXPORTED = 10_000;

const CSV_COLUMNS = [
  ...["createdAt", "action", "target", "actorUserId", "ip", "userAgent"],
  ...["id", "outcome", "actorType", "actorId", "actorEmail", "requestId", "metadata"],
];

export interface AuditExport {
  events: AuditEntryView[];
  truncated: boolean;
  /** Null for an export that began without a cursor. */
  nextCursor: string | null;
  /** Retention has deleted entries that came after the cursor. */
  missed: boolean;
}

async function newest(actor: Actor, query: ExportQuery): Promise<AuditExport> {
  const { entries } = await newestEntries(await conditionFor(actor, query), MAX_EXPORTED + 1);
  const events = await viewEntries(actor, entries.slice(0, MAX_EXPORTED));
  return { events, truncated: entries.length > MAX_EXPORTED, nextCursor: null, missed: false };
}

async function following(actor: Actor, query: ExportQuery, cursor: string): Promise<AuditExport> {
  const { missed } = await checkCursor(actor, cursor);
  const { entries, nextCursor, hasMore } = await pullEntries(actor, query, cursor, MAX_EXPORTED);
  return { events: entries.map(({ entry }) => entry), truncated: hasMore, nextCursor, missed };
}

/** The newest entries, or with a cursor those that follow it, the oldest first. */
export async function exportAuditLog(actor: Actor, query: ExportQuery): Promise<AuditExport> {
  requirePermission(actor, "audit:read");
  const { cursor, format } = query;
  const exported = await (cursor === undefined ? newest(actor, query) : following(actor, query, cursor));
  // Only the first of a series of pulls is recorded, or each would give the next one something to fetch.
  if (Number(cursor ?? 0) > 0) return exported;
  const details = { format, entries: exported.events.length };
  await transaction((tx) =>
    audit(tx, actor, { action: "audit.exported", targetId: actor.tenant.id, details }),
  );
  return exported;
}

export function auditCsv(events: AuditEntryView[]): string {
  return csvHeading(CSV_COLUMNS) + csvRows(events, CSV_COLUMNS);
}
