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
  /** Asks the database only about a type that is referred to. */
  async function find<Found>(
    wanted: string,
    lookUp: (where: { tenantId: string; id: { in: string[] } }) => Promise<Found[]>,
    isId: (id: string) => boolean = isUuid,
  ): Promise<Found[]> {
    const ids = references.flatMap(([type, id]) =>
      type === wanted && typeof id === "string" && isId(id) ? id : [],
    );
    return ids.length === 0 ? [] : lookUp({ tenantId: actor.tenant.id, id: { in: [...new Set(ids)] } });
  }
  const select = { id: true, name: true };
  const users = mayDo(actor, "users:read")
    ? await find("user", (where) =>
        db().user.findMany({ where, select: { id: true, email: true, phone: true, username: true } }),
      )
    : [];
  const webhooks = mayDo(actor, "webhooks:read")
    ? await find("webhook", (where) => db().webhook.findMany({ where }))
    : [];
  const invitations = mayDo(actor, "invitations:read")
    ? await find("invitation", (where) =>
        db().invitation.findMany({ where, select: { id: true, email: true } }),
      )
    : [];
  const named = {
    webhook: webhooks.map(({ id, url, description }) => ({ id, name: description ?? new URL(url).host })),
    user: users.map((user) => ({ id: user.id, name: identifierOf(user) })),
    invitation: invitations.map(({ id, email }) => ({ id, name: email })),
    // A deleted client's id can be used again, and the later one wins.
    client: await find(
      "client",
      (where) => db().client.findMany({ where, select, orderBy: { createdAt: "asc" } }),
      Boolean,
    ),
    provider: await find("provider", (where) => db().provider.findMany({ where, select })),
    group: await find("group", (where) => db().group.findMany({ where, select })),
    access_rule: await find("access_rule", (where) => db().accessRule.findMany({ where, select })),
    api: await find("api", (where) => db().api.findMany({ where, select })),
    trusted_issuer: await find("trusted_issuer", (where) => db().trustedIssuer.findMany({ where, select })),
    api_key: await find("api_key", (where) => db().apiKey.findMany({ where, select })),
    theme: await find("theme", (where) => db().theme.findMany({ where, select }), Boolean),
    tenant: mayDo(actor, "tenants:write")
      ? await find("tenant", ({ id }) => db().tenant.findMany({ where: { id }, select }))
      : [],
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
