import { z } from "zod";
import { type Actor, requireAuthorityOver, requirePermission } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { audit, type Source } from "@/lib/audit/audit";
import { isOpenTo, viewClient } from "@/lib/clients/client";
import { findManagedClient } from "@/lib/clients/directory";
import { requireGroups } from "@/lib/groups/membership";
import { requireGroupAuthority, stewardAsAdmin } from "@/lib/groups/steward";
import { pickLocale } from "@/lib/i18n/messages";
import { canSend } from "@/lib/messages/channels";
import { DAY, fromNow, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import { db, jsonOrNull, type Row, type Transaction, transaction } from "@/lib/platform/database";
import { badRequest, conflict, invalidField, notFound } from "@/lib/platform/errors";
import { containing, loadPage, type Page } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";
import { clientAllows, isUsable, providersOf } from "@/lib/providers/provider";
import type { Tenant } from "@/lib/tenants/tenant";
import { findAddressHolder } from "@/lib/users/contact";
import { publishInvitation } from "./events";
import {
  type Invitation,
  invitationUrl,
  mailInvitation,
  requireInvitedSignUp,
  statusOf,
  viewInvitation,
  WITH_CLIENT,
  withStatus,
} from "./invitation";
import {
  InvitationQuery,
  InvitationView,
  IssuedInvitation,
  NewInvitation,
  NewInvitations,
  NewInviteLink,
  type Terms,
} from "./schema";

type Invitee = Pick<Row.Invitation, "email" | "maxUses"> &
  Partial<Pick<Row.Invitation, "givenName" | "familyName">>;
type Checked = Pick<Row.Invitation, "clientRowId" | "role" | "groupIds" | "groupRole"> & {
  lifetime: number;
  context?: object;
  requiredProviderKeys?: string[];
};

export function listInvitations(
  actor: Actor,
  query: z.output<typeof InvitationQuery>,
): Promise<Page<InvitationView>> {
  requirePermission(actor, "invitations:read");
  const { search, status, clientId } = query;
  const where = {
    tenantId: actor.tenant.id,
    ...(status && withStatus(status)),
    client: clientId ? { id: clientId } : undefined,
    email: search ? containing(search) : undefined,
  };
  return loadPage(query, db().invitation.count({ where }), async (window) =>
    (
      await db().invitation.findMany({
        where,
        ...WITH_CLIENT,
        orderBy: [{ createdAt: "desc" }, { id: "asc" }],
        ...window,
      })
    ).map(viewInvitation),
  );
}

async function checkTerms(tx: Transaction, actor: Actor, terms: Terms): Promise<Checked> {
  const { tenant } = actor;
  const { clientId, role, groupRole, ttlDays, context, requiredProviderKeys } = terms;
  await tx.lock(`invitations:${tenant.id}`);
  await requireAuthorityOver(tx, actor, role);
  const client = clientId ? await findManagedClient(tenant, { id: clientId }, tx) : null;
  if (clientId && !client) throw invalidField("clientId", "invalid_value", "There is no such client.");
  requireInvitedSignUp(tenant, client);

  if (terms.groups.length > 0) requirePermission(actor, "groups:write");
  const groups = await requireGroups(tx, tenant, terms.groups, "groups");
  for (const { id } of groups)
    requireGroupAuthority(await stewardAsAdmin(actor, "groups:write", id, tx), groupRole, "groupRole");
  if (
    client &&
    !isOpenTo(
      client,
      groups.map(({ slug }) => slug),
    )
  )
    throw invalidField(
      "groups",
      "invalid_value",
      `This client lets in only these groups, so give one: ${client.allowedGroups.join(", ")}.`,
    );
  const offered = (await providersOf(tenant, tx)).filter(
    (provider) => isUsable(provider) && clientAllows(client && viewClient(client), provider.slug),
  );
  const unknown = requiredProviderKeys.findIndex((key) => !offered.some(({ slug }) => slug === key));
  if (unknown >= 0)
    throw invalidField(
      `requiredProviderKeys.${unknown}`,
      "invalid_value",
      "No such provider is switched on, or the client does not offer it.",
    );
  const lifetime = ttlDays ? ttlDays * DAY : tenant.settings.invitationTtl;
  return {
    clientRowId: client?.rowId ?? null,
    role,
    groupIds: groups.map(({ id }) => id),
    groupRole,
    lifetime,
    context,
    requiredProviderKeys,
  };
}

/** A new token, in the name of whoever sends it. Only its address gets a mailed one, since using it proves that address. */
async function deliver(
  tx: Transaction,
  source: Source,
  lifetime: number,
  email: string | null,
  store: (fields: SentFields) => Promise<Invitation>,
) {
  const { tenant, actorType: inviterType, actorId: inviterId } = source;
  const token = randomToken();
  const mailed = email !== null && canSend(tenant, "email");
  const invitation = await store({
    tokenDigest: digest(token),
    mailed,
    inviterType,
    inviterId,
    sentAt: now(),
    expiresAt: fromNow(lifetime),
  });
  const link = invitationUrl(tenant, invitation, token);
  if (mailed) {
    const locale = pickLocale((await findAddressHolder(tenant, email, tx))?.locale, source.languages);
    await mailInvitation(tx, tenant, invitation, { to: email, link, locale, lifetime });
  }
  return { ...viewInvitation(invitation), link: mailed ? undefined : link };
}
type SentFields = Pick<
  Row.Invitation,
  "tokenDigest" | "mailed" | "inviterType" | "inviterId" | "sentAt" | "expiresAt"
>;

export async function issueInvitation(
  tx: Transaction,
  source: Source,
  { lifetime, context, ...terms }: Checked,
  invitee: Invitee,
) {
  const issued = await deliver(tx, source, lifetime, invitee.email, (sent) =>
    tx.db.invitation.create({
      data: {
        ...terms,
        ...invitee,
        ...sent,
        tenantId: source.tenant.id,
        context: jsonOrNull(context),
        acceptedBy: [],
      },
      ...WITH_CLIENT,
    }),
  );
  await audit(tx, source, {
    action: "invitation.created",
    targetId: issued.id,
    details: { role: terms.role, groupIds: terms.groupIds },
  });
  await publishInvitation(tx, source.tenant, "invitation.created", issued);
  return issued;
}

async function isPending(tx: Transaction, tenant: Tenant, email: string): Promise<boolean> {
  return (
    (await tx.db.invitation.count({ where: { tenantId: tenant.id, email, ...withStatus("pending") } })) > 0
  );
}

const alreadyInvited = () =>
  conflict("email", "This address has a pending invitation. Resend or revoke that one.");

export function invite(
  actor: Actor,
  { email, givenName, familyName, ...terms }: z.output<typeof NewInvitation>,
) {
  requirePermission(actor, "invitations:write");
  return transaction(async (tx) => {
    const checked = await checkTerms(tx, actor, terms);
    if (await isPending(tx, actor.tenant, email)) throw alreadyInvited();
    return issueInvitation(tx, actor, checked, { email, givenName, familyName, maxUses: 1 });
  });
}

/** An address that has a pending invitation keeps it, and is listed as skipped. */
export function inviteMany(actor: Actor, { emails, ...terms }: z.output<typeof NewInvitations>) {
  requirePermission(actor, "invitations:write");
  return transaction(async (tx) => {
    const checked = await checkTerms(tx, actor, terms);
    const [invitations, skipped] = [[] as z.output<typeof IssuedInvitation>[], [] as string[]];
    for (const email of emails) {
      if (await isPending(tx, actor.tenant, email)) skipped.push(email);
      else invitations.push(await issueInvitation(tx, actor, checked, { email, maxUses: 1 }));
    }
    return { invitations, skipped };
  });
}

export function createInviteLink(actor: Actor, { maxUses, ...terms }: z.output<typeof NewInviteLink>) {
  requirePermission(actor, "invitations:write");
  return transaction(async (tx) => {
    const checked = await checkTerms(tx, actor, terms);
    if (terms.role === OWNER)
      throw invalidField("role", "invalid_value", "An owner is invited by address, not by a shared link.");
    return issueInvitation(tx, actor, checked, { email: null, maxUses });
  });
}

async function invitationToChange(tx: Transaction, actor: Actor, id: string): Promise<Invitation> {
  await tx.lock(`invitations:${actor.tenant.id}`);
  const invitation =
    isUuid(id) &&
    (await tx.db.invitation.findFirst({ where: { tenantId: actor.tenant.id, id }, ...WITH_CLIENT }));
  if (!invitation) throw notFound("invitation");
  await requireAuthorityOver(tx, actor, invitation.role);
  if (invitation.acceptedAt ?? invitation.revokedAt)
    throw badRequest(`This invitation has been ${statusOf(invitation)}.`);
  return invitation;
}

/** The earlier link stops working, and the time starts anew. */
export function resendInvitation(actor: Actor, id: string) {
  requirePermission(actor, "invitations:write");
  return transaction(async (tx) => {
    const invitation = await invitationToChange(tx, actor, id);
    const { email, client, groupIds, sentAt, expiresAt } = invitation;
    if (groupIds.length > 0) requirePermission(actor, "groups:write");
    requireInvitedSignUp(actor.tenant, client);
    if (email && statusOf(invitation) === "expired" && (await isPending(tx, actor.tenant, email)))
      throw alreadyInvited();
    await audit(tx, actor, { action: "invitation.resent", targetId: id });
    const lifetime = Math.round((expiresAt.getTime() - sentAt.getTime()) / 1000);
    return deliver(tx, actor, lifetime, email, (data) =>
      tx.db.invitation.update({ where: { id }, data, ...WITH_CLIENT }),
    );
  });
}

export async function markRevoked(tx: Transaction, source: Source, id: string): Promise<{ id: string }> {
  const { count } = await tx.db.invitation.updateMany({
    where: { id, acceptedAt: null, revokedAt: null },
    data: { revokedAt: now() },
  });
  if (count === 0) throw badRequest("This invitation has been accepted or revoked.");
  await audit(tx, source, { action: "invitation.revoked", targetId: id });
  await publishInvitation(tx, source.tenant, "invitation.revoked", { id });
  return { id };
}

export function revokeInvitation(actor: Actor, id: string): Promise<{ id: string }> {
  requirePermission(actor, "invitations:write");
  return transaction(async (tx) => markRevoked(tx, actor, (await invitationToChange(tx, actor, id)).id));
}
