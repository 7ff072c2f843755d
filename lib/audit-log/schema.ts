import { z } from "zod";
import { OUTCOMES } from "@/lib/audit/catalogue";
import { PageQuery } from "@/lib/platform/paging";

const text = z.string().trim().max(200).optional();

const TIME_FORMAT = "Give a day like 2030-01-31, or a time like 2030-01-31T12:00:00Z.";
const Time = z.union([z.iso.date(), z.iso.datetime({ offset: true })], { error: TIME_FORMAT }).optional();

export const AuditFilter = z.object({
  q: text,
  /** The name that every other list has for `q`. */
  search: text,
  /** An action, or what comes before the dot for its whole family. */
  action: text,
  outcome: z.enum(OUTCOMES).optional().catch(undefined),
  actorId: text,
  targetId: text,
  userId: text,
  clientId: text,
  ip: text,
  from: Time,
  to: Time,
});
export type AuditFilter = z.output<typeof AuditFilter>;

/** Past this, narrow the times or pull by cursor. */
const MAX_OFFSET = 1_000_000;

export const AuditQuery = AuditFilter.extend({
  page: PageQuery.shape.page,
  pageSize: z.coerce.number().int().min(1).max(500).default(100),
  limit: z.coerce.number().int().min(1).max(500).optional(),
  offset: z.coerce.number().int().min(0).max(MAX_OFFSET).optional(),
});
export type AuditQuery = z.output<typeof AuditQuery>;

/** A position in the hash chain. */
export const Cursor = z
  .string()
  .regex(/^\d{1,18}$/, "Give a cursor that Portico returned, or 0 for the start.");

export const StreamQuery = AuditFilter.extend({ cursor: Cursor.optional() });

export const ExportQuery = StreamQuery.extend({ format: z.enum(["csv", "json"]).default("json") });
export type ExportQuery = z.output<typeof ExportQuery>;

export const AuditEntryView = z.object({
  id: z.string(),
  createdAt: z.date(),
  action: z.string(),
  description: z.string(),
  outcome: z.enum(OUTCOMES),
  actorType: z.string(),
  actorId: z.string().nullable(),
  actorUserId: z.string().nullable(),
  actorEmail: z.string().nullable(),
  /** Type and id, as in `client:wiki`. */
  target: z.string().nullable(),
  targetType: z.string(),
  targetId: z.string().nullable(),
  ip: z.string().nullable(),
  userAgent: z.string().nullable(),
  requestId: z.string().nullable(),
  metadata: z.record(z.string(), z.unknown()),
  /** What the entry's users, clients, groups, keys and webhooks are called today, by `type:id`. */
  names: z.record(z.string(), z.string()),
});
export type AuditEntryView = z.output<typeof AuditEntryView>;

export const AuditActionView = z.object({
  action: z.string(),
  description: z.string(),
  outcome: z.enum(OUTCOMES),
  targetType: z.string(),
});
