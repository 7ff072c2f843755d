import { viewClient } from "@/lib/clients/client";
import type { Message } from "@/lib/messages/compose";
import { sendMessage } from "@/lib/messages/send";
import { ago, DAY, now } from "@/lib/platform/clock";
import { db, type Prisma, type Row, sweep, type Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { clientAllows } from "@/lib/providers/provider";
import { type Tenant, tenantUrl } from "@/lib/tenants/tenant";
import { InvitationStatus, InvitationView } from "./schema";

export type Invitation = Row.Invitation & { client: Row.Client | null };

export const WITH_CLIENT = { include: { client: true } };

export function statusOf({ acceptedAt, revokedAt, expiresAt }: Row.Invitation): InvitationStatus {
  return acceptedAt ? "accepted" : revokedAt ? "revoked" : expiresAt <= now() ? "expired" : "pending";
}

export function withStatus(status: InvitationStatus): Prisma.InvitationWhereInput {
  if (status === "accepted") return { acceptedAt: { not: null } };
  if (status === "revoked") return { revokedAt: { not: null } };
  return {
    acceptedAt: null,
    revokedAt: null,
    expiresAt: status === "pending" ? { gt: now() } : { lte: now() },
  };
}

export function viewInvitation(invitation: Invitation): InvitationView {
  const { client, acceptedBy } = invitation;
  const names = { clientId: client?.id ?? null, clientName: client?.name ?? null };
  return InvitationView.parse({
    ...invitation,
    ...names,
    status: statusOf(invitation),
    uses: acceptedBy.length,
  });
}

export function invitationUrl(tenant: Tenant, { client }: Invitation, token: string): string {
  return tenantUrl(tenant, "/invite", { client_slug: client?.slug, token });
}

/** The modes `admin_only` and `closed` let no invitation create an account, and a client can narrow to them. */
export function allowsInvitedSignUp(tenant: Tenant, client: Pick<Row.Client, "signupMode"> | null): boolean {
  return [tenant.settings.signupMode, client?.signupMode ?? "open"].every(
    (mode) => mode === "open" || mode === "invite_only",
  );
}

export function requireInvitedSignUp(tenant: Tenant, client: Row.Client | null): void {
  if (allowsInvitedSignUp(tenant, client)) return;
  throw new DomainError(403, "registration_disabled", "Invitations need the signupMode open or invite_only.");
}

export function mailInvitation(
  tx: Transaction,
  tenant: Tenant,
  invitation: Invitation,
  mail: Pick<Message, "to" | "link" | "locale" | "lifetime">,
) {
  const { client } = invitation;
  return sendMessage(tx, tenant, {
    ...mail,
    kind: "invitation",
    appName: client?.name,
    themeId: client?.themeId,
  });
}

export function sweepInvitations(): Promise<void> {
  return sweep("invitations", `"expiresAt" < $1`, ago(90 * DAY));
}

export function providerFits({ client, requiredProviderKeys: required }: Invitation, slug: string): boolean {
  return (
    (required.length === 0 || required.includes(slug)) && clientAllows(client && viewClient(client), slug)
  );
}

export function providerRequired({ requiredProviderKeys }: Invitation): DomainError {
  return new DomainError(
    400,
    "provider_required",
    "This invitation is accepted by signing in with one of its providers.",
    { details: { requiredProviderKeys } },
  );
}

export function requireProviderFits(invitation: Invitation, slug: string): void {
  if (!providerFits(invitation, slug)) throw providerRequired(invitation);
}

/** Whether the person can accept as they are: it requires no provider, or they have linked one of those. */
export async function hasRequiredProvider(
  { requiredProviderKeys: required }: Invitation,
  userId: string,
  tx?: Transaction,
) {
  return (
    required.length === 0 ||
    (await (tx?.db ?? db()).identity.count({ where: { userId, providerKey: { in: required } } })) > 0
  );
}
