import { randomUUID } from "node:crypto";
import type { Actor } from "@/lib/access/actor";
import { auditMany } from "@/lib/audit/audit";
import { db, type Transaction, transaction } from "@/lib/platform/database";
import { lockDirectory, type Tenant } from "@/lib/tenants/tenant";
import { identifierOf } from "@/lib/users/contact";
import { publishNewUsers } from "@/lib/users/events";
import { RowReport } from "./report";
import type { Candidate } from "./row";

export interface ReadyRow extends Candidate {
  row: number;
  groupIds: string[];
}

const IDENTIFIERS = { email: "email address", username: "username", phone: "phone number" } as const;
export const IDENTIFIER_NAMES = Object.entries(IDENTIFIERS) as [keyof typeof IDENTIFIERS, string][];

/** Which of the rows' identifiers and ids are in use, each as `field value`. */
async function takenAmong(tx: Transaction, tenant: Tenant, rows: ReadyRow[]): Promise<Set<string>> {
  const valuesOf = (field: keyof typeof IDENTIFIERS | "id") => rows.flatMap(({ data }) => data[field] ?? []);
  // Each value is its own index lookup, so a batch costs the same however large the directory is.
  const lookups = IDENTIFIER_NAMES.map(
    ([field], index) => `SELECT '${field} ' || value AS name FROM unnest($${index + 3}::text[]) value,
      LATERAL (SELECT FROM users WHERE "tenantId" = $1::uuid AND "deletedAt" IS NULL AND ${field} = value LIMIT 1) found`,
  );
  // RFC 9068 §5: a client's id is the `sub` of its own tokens.
  const ids = `SELECT 'id ' || value FROM unnest($2::uuid[]) value
    WHERE EXISTS (SELECT FROM users WHERE id = value) OR EXISTS (SELECT FROM clients WHERE "tenantId" = $1::uuid AND id = value::text)`;
  const found = await tx.db.$queryRawUnsafe<{ name: string }[]>(
    [...lookups, ids].join(" UNION ALL "),
    tenant.id,
    valuesOf("id"),
    ...IDENTIFIER_NAMES.map(([field]) => valuesOf(field)),
  );
  return new Set(found.map(({ name }) => name));
}

/**
 * Until autovacuum next looks, the planner takes a tenant that is filling up for an empty one. Any index that starts
 * with the tenant then seems as good as the right one, and each lookup reads the whole directory.
 */
export async function analyzeDirectory(): Promise<void> {
  await db().$executeRaw`ANALYZE users, group_members`;
}

const COLUMNS = `id, "tenantId", email, "emailVerified", username, phone, "phoneVerified", name, "firstName", "lastName", picture,
  locale, role, "isActive", entitlements, "passwordHash", "requirePasswordReset"`;

async function insert(tx: Transaction, actor: Actor, rows: ReadyRow[]): Promise<void> {
  const tenantId = actor.tenant.id;
  const users = rows.map(({ data }) => ({
    ...data,
    id: data.id ?? randomUUID(),
    tenantId,
    role: data.role ?? "member",
    entitlements: data.entitlements ?? [],
    requirePasswordReset: data.requirePasswordReset ?? false,
  }));
  // One parameter for the batch is several times quicker than one for each value.
  await tx.db.$executeRawUnsafe(
    `INSERT INTO users (${COLUMNS}) SELECT ${COLUMNS} FROM json_populate_recordset(NULL::users, $1::json)`,
    JSON.stringify(users),
  );
  const members = users.flatMap(
    ({ id: userId }, index) => rows[index]?.groupIds.map((groupId) => ({ tenantId, groupId, userId })) ?? [],
  );
  await tx.db.groupMember.createMany({ data: members });
  await auditMany(
    tx,
    actor,
    users.map(({ id, role }) => ({
      action: "user.created",
      targetId: id,
      details: { role, imported: true },
    })),
  );
  await publishNewUsers(tx, actor.tenant, users, { createdVia: "import" });
}

/** An account that exists is never changed, so an import can be run again. Gives what became of each row. */
export function storeBatch(actor: Actor, rows: ReadyRow[], dryRun: boolean): Promise<RowReport[]> {
  return transaction(async (tx) => {
    await lockDirectory(tx, actor.tenant);
    const taken = await takenAmong(tx, actor.tenant, rows);
    const fresh: ReadyRow[] = [];
    const reports = rows.map((ready): RowReport => {
      const { row, data, notes } = ready;
      const user = identifierOf(data);
      const clashes = IDENTIFIER_NAMES.filter(([each]) => data[each] && taken.has(`${each} ${data[each]}`));
      const [field, name] = clashes.find(([each]) => data[each] === user) ?? clashes[0] ?? [];
      if (field && data[field] === user)
        return { row, user, outcome: "skipped", messages: [`An account with this ${name} exists already.`] };
      if (field)
        return {
          row,
          user,
          outcome: "failed",
          messages: [`${field}: Another user already has this ${name}.`],
        };
      const keepsId = !taken.has(`id ${data.id}`);
      fresh.push(keepsId ? ready : { ...ready, data: { ...data, id: undefined } });
      return {
        row,
        user,
        outcome: "created",
        messages: keepsId ? notes : [...notes, "The id is taken, so the account has a new one."],
      };
    });
    if (!dryRun && fresh.length > 0) await insert(tx, actor, fresh);
    return reports;
  });
}
