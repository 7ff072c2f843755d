import { type Actor, mayDo } from "@/lib/access/actor";
import { AUDIT_ACTIONS } from "@/lib/audit/catalogue";
import { db, type Row } from "@/lib/platform/database";
import { isUuid } from "@/lib/platform/validation";
import { identifierOf } from "@/lib/users/contact";
import type { AuditEntryView } from "./schema";

const ACTIONS = new Map(AUDIT_ACTIONS.map((facts) => [facts.action, facts]));

/** A type and an id. */
export type Reference = [type: string, id: unknown];

/** Names are looked up when the log is read, so that it holds none and an erased user has none. People are named only to someone with `users:read`. */
export async function namesFor(actor: Actor, references: Reference[]) {
  function among(wanted: string, isId: (id: string) => boolean = isUuid) {
    const ids = references.flatMap(([type, id]) => (type === wanted && typeof id === "string" ? id : []));
    return { tenantId: actor.tenant.id, id: { in: [...new Set(ids)].filter(isId) } };
  }
  const select = { id: true, name: true };
  const users = await db().user.findMany({
    where: among("user", (id) => mayDo(actor, "users:read") && isUuid(id)),
    select: { id: true, email: true, phone: true, username: true },
  });
  const webhooks = mayDo(actor, "webhooks:read")
    ? await db().webhook.findMany({ where: among("webhook") })
    : [];
  const invitations = await db().invitation.findMany({
    where: among("invitation", (id) => mayDo(actor, "invitations:read") && isUuid(id)),
    select: { id: true, email: true },
  });
  const tenants = among("tenant", (id) => mayDo(actor, "tenants:write") && isUuid(id));
  const named = {
    webhook: webhooks.map(({ id, url, description }) => ({ id, name: description ?? new URL(url).host })),
    user: users.map((user) => ({ id: user.id, name: identifierOf(user) })),
    // A deleted client's id can be used again, and the later one wins.
    client: await db().client.findMany({
      where: among("client", Boolean),
      select,
      orderBy: { createdAt: "asc" },
    }),
    provider: await db().provider.findMany({ where: among("provider"), select }),
    group: await db().group.findMany({ where: among("group"), select }),
    access_rule: await db().accessRule.findMany({ where: among("access_rule"), select }),
    api: await db().api.findMany({ where: among("api"), select }),
    trusted_issuer: await db().trustedIssuer.findMany({ where: among("trusted_issuer"), select }),
    api_key: await db().apiKey.findMany({ where: among("api_key"), select }),
    theme: await db().theme.findMany({ where: among("theme", Boolean), select }),
    invitation: invitations.map(({ id, email }) => ({ id, name: email })),
    tenant: await db().tenant.findMany({ where: { id: tenants.id }, select }),
  };
  const names = new Map(
    Object.entries(named).flatMap(([type, rows]) =>
      rows.map(({ id, name }) => [`${type}:${id}`, name] as const),
    ),
  );
  return {
    emails: new Map(users.map(({ id, email }) => [id, email])),
    nameOf: ([type, id]: Reference) => names.get(`${type}:${String(id)}`) ?? null,
  };
}

function metadataOf({ details }: Row.AuditEntry): Record<string, unknown> {
  return typeof details === "object" && !Array.isArray(details) ? { ...details } : {};
}

function referencesOf(entry: Row.AuditEntry): Reference[] {
  const { userId, targetUserId, clientId } = metadataOf(entry);
  return [
    [entry.actorType, entry.actorId],
    [entry.targetType, entry.targetId],
    ["user", userId],
    ["user", targetUserId],
    ["client", clientId],
  ];
}

export async function viewEntries(actor: Actor, entries: Row.AuditEntry[]): Promise<AuditEntryView[]> {
  if (entries.length === 0) return [];
  const { emails, nameOf } = await namesFor(actor, entries.flatMap(referencesOf));
  return entries.map((entry) => {
    const { id, createdAt, action, actorType, actorId, targetType, targetId, userAgent, requestId } = entry;
    // A node of a later release may have written an action that this one does not know.
    const { description = action, outcome = "ok" } = ACTIONS.get(action) ?? {};
    const actorUserId = actorType === "user" ? actorId : null;
    const names = referencesOf(entry).flatMap((reference) => {
      const name = nameOf(reference);
      return name ? [[reference.join(":"), name] as const] : [];
    });
    return {
      id: String(id),
      createdAt,
      action,
      description,
      outcome,
      actorType,
      actorId,
      actorUserId,
      actorEmail: (actorUserId && emails.get(actorUserId)) ?? null,
      target: targetId && `${targetType}:${targetId}`,
      targetType,
      targetId,
      ip: entry.ipAddress,
      userAgent,
      requestId,
      metadata: metadataOf(entry),
      names: Object.fromEntries(names),
    };
  });
}
