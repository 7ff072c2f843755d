import type { ClientBase } from "pg";
import { AUDIT_CATALOGUE, type AuditAction } from "@/lib/audit/catalogue";
import { now } from "@/lib/platform/clock";

/**
 * For a command that covers all tenants and has no runtime. The database may be an earlier release's, so only columns
 * of the first migration are named. The table's trigger queues the entries for sealing, like any others.
 */
export async function auditInEveryTenant(
  client: ClientBase,
  action: AuditAction,
  details: Record<string, string> = {},
): Promise<void> {
  await client.query(
    `INSERT INTO audit_entries ("tenantId", "createdAt", action, "actorType", "targetType", "targetId", details)
     SELECT id, $1, $2, 'system', $3, id::text, $4 FROM tenants`,
    [now(), action, AUDIT_CATALOGUE[action].targetType, details],
  );
}

/** A backup is wanted most when something is wrong, so this waits neither for a migration nor for a standby that is down. */
export async function auditBackup(client: ClientBase, takenAt: string): Promise<void> {
  await client.query("BEGIN; SET LOCAL lock_timeout = '5s'; SET LOCAL synchronous_commit = local");
  await auditInEveryTenant(client, "backup.created", { takenAt });
  await client.query("COMMIT");
}
