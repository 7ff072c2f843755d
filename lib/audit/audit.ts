import { now } from "@/lib/platform/clock";
import type { Prisma, Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";

/** Every action, with the kind of thing that it is done to. */
const TARGET_TYPES = {
  "tenant.created": "tenant",
  "tenant.updated": "tenant",
  "settings.updated": "tenant",
  "setup.link_created": "tenant",
  "setup.completed": "user",
  "user.created": "user",
  "user.updated": "user",
  "user.deleted": "user",
  "user.password_changed": "user",
  "user.password_removed": "user",
  "user.password_reset_requested": "user",
  "user.recovery_link_created": "user",
  "user.signed_up": "user",
  "user.contact_verified": "user",
  "user.claimed": "user",
  "user.email_change_requested": "user",
  "user.email_change_canceled": "user",
  "user.email_changed": "user",
  "user.data_exported": "user",
  "mfa.factor_added": "user",
  "mfa.factor_removed": "user",
  "mfa.recovery_codes_created": "user",
  "mfa.recovery_code_used": "user",
  "mfa.browser_remembered": "user",
  "mfa.reset": "user",
  "passkey.added": "user",
  "passkey.renamed": "user",
  "passkey.removed": "user",
  "client.created": "client",
  "client.updated": "client",
  "client.deleted": "client",
  "client.secret_rotated": "client",
  "sign_in.failed": "user",
  "sign_in.succeeded": "session",
  "session.stepped_up": "session",
  "session.ended": "session",
  "consent.granted": "client",
  "consent.denied": "client",
  "consent.revoked": "client",
  "code.issued": "grant",
  "code.replayed": "grant",
  "token.issued": "grant",
  "token.refreshed": "grant",
  "token.replayed": "grant",
  "token.revoked": "grant",
  "signing_key.created": "signing_key",
  "user.banned": "user",
  "user.unbanned": "user",
  "user.restored": "user",
  "user.erased": "user",
  "user.recovered": "user",
  "user.merged": "user",
  "users.imported": "tenant",
  "users.exported": "tenant",
  "role.created": "role",
  "role.updated": "role",
  "role.deleted": "role",
  "api_key.created": "api_key",
  "api_key.revoked": "api_key",
  "group.created": "group",
  "group.updated": "group",
  "group.deleted": "group",
  "group.member_added": "group",
  "group.member_updated": "group",
  "group.member_removed": "group",
  "invitation.created": "invitation",
  "invitation.resent": "invitation",
  "invitation.revoked": "invitation",
  "invitation.accepted": "invitation",
  "theme.created": "theme",
  "theme.updated": "theme",
  "theme.deleted": "theme",
  "theme.test_sent": "theme",
  "asset.uploaded": "asset",
  "client.key_rotated": "client",
  "client.overlap_ended": "client",
  "signing_key.withdrawn": "signing_key",
  "incident.acknowledged": "incident",
} as const;

export interface AuditEvent {
  action: keyof typeof TARGET_TYPES;
  targetId: string | null;
  /** Ids, field names and reasons. Never a secret, nor what somebody typed. */
  details?: Prisma.InputJsonObject;
}

export type ActorType = "user" | "client" | "api_key" | "admin_token" | "system" | "anonymous";

/** A visit, and who is making it. */
export interface Source extends Visit {
  actorType: ActorType;
  actorId: string | null;
}

export function by(visit: Visit, actorType: ActorType, actorId: string | null = null): Source {
  return { ...visit, actorType, actorId };
}

function toEntry(source: Source, { action, targetId, details = {} }: AuditEvent) {
  return {
    tenantId: source.tenant.id,
    createdAt: now(),
    action,
    actorType: source.actorType,
    actorId: source.actorId,
    targetType: TARGET_TYPES[action],
    targetId,
    ipAddress: source.address,
    userAgent: source.userAgent,
    requestId: source.requestId,
    details,
  };
}

/** Takes a transaction so that the entry stands or falls with its change. */
export async function audit(tx: Transaction, source: Source, ...events: AuditEvent[]): Promise<void> {
  await tx.db.auditEntry.createMany({ data: events.map((event) => toEntry(source, event)) });
}

const COLUMNS = `"tenantId", "createdAt", action, "actorType", "actorId", "targetType", "targetId",
  "ipAddress", "userAgent", "requestId", details`;

/** The same for thousands of entries, as one parameter. */
export async function auditMany(tx: Transaction, source: Source, events: AuditEvent[]): Promise<void> {
  const insert = `INSERT INTO audit_entries (${COLUMNS}) SELECT ${COLUMNS} FROM json_populate_recordset(NULL::audit_entries, $1::json)`;
  await tx.db.$executeRawUnsafe(insert, JSON.stringify(events.map((event) => toEntry(source, event))));
}

/**
 * The same for a prepared statement: SQL that writes the entry held in `parameter` (see `auditParameter`),
 * if the common table expression `changed` gave a row.
 */
export function auditSql(parameter: string, changed: string): string {
  return `INSERT INTO audit_entries (${COLUMNS})
    SELECT ${COLUMNS} FROM jsonb_populate_record(NULL::audit_entries, ${parameter})
    WHERE EXISTS (SELECT FROM ${changed})`;
}

export function auditParameter(source: Source, event: AuditEvent): string {
  return JSON.stringify(toEntry(source, event));
}
