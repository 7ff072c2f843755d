// Who may create an account for themselves, and the creation itself.
import { audit, by } from "@/lib/audit/audit";
import type { Client } from "@/lib/clients/client";
import { addClientUser } from "@/lib/events/publish";
import { canSendAny, channelOf } from "@/lib/messages/channels";
import type { Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { isMfaMandated } from "@/lib/sessions/assurance";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { CONTACT_FIELDS, findAddressHolder } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { publishNewUsers } from "@/lib/users/events";
import { freeAddress } from "@/lib/users/phone";
import { isUsernameFree } from "@/lib/users/usernames";

/** Stored with a link until its address is proved, so its fields may only ever be added to. */
export interface Registration {
  name?: string | undefined;
  firstName?: string | undefined;
  lastName?: string | undefined;
  username?: string | undefined;
  picture?: string | undefined;
  passwordHash?: string | undefined;
  locale: string;
}

/** A client can narrow the tenant's mode, and never widen it. */
export function allowsSignUp(tenant: Tenant, client: Client | undefined): boolean {
  return tenant.settings.signupMode === "open" && (client?.signupMode ?? "open") === "open";
}

/** Whether the pages can offer it: verification that is required needs a way to send. */
export function offersSignUp(tenant: Tenant, client: Client | undefined): boolean {
  return (
    allowsSignUp(tenant, client) && (canSendAny(tenant) || tenant.settings.signupVerification !== "required")
  );
}

export function requireSignUpAllowed(tenant: Tenant, client: Client | undefined): void {
  if (allowsSignUp(tenant, client)) return;
  throw new DomainError(
    403,
    "registration_disabled",
    "Sign-up is not open here. Ask an administrator for an account.",
  );
}

/** A factor can be added only to a proved address, so a mandate brings verification forward. */
export function verifiesFirst(tenant: Tenant, client: Client | undefined): boolean {
  return (
    tenant.settings.signupVerification === "required" || (isMfaMandated(tenant, client) && canSendAny(tenant))
  );
}

interface InvitedBy {
  id: string;
  client: Pick<Client, "id" | "rowId"> | null;
}

export interface Enrolling {
  isProved: boolean;
  invitation?: InvitedBy;
  via?: "provider" | "wallet";
}

function addressFields(address: string, isProved: boolean) {
  const fields = CONTACT_FIELDS[channelOf(address)];
  return { [fields.address]: address, [fields.verified]: isProved, unclaimed: !isProved };
}

/** Undefined if the address has an account. The caller holds `lockDirectory`. */
export async function register(
  tx: Transaction,
  visit: Visit,
  address: string | null,
  { username, ...profile }: Registration,
  { isProved, invitation, via }: Enrolling,
): Promise<User | undefined> {
  const { tenant } = visit;
  if (address !== null) {
    const isFree = isProved
      ? await freeAddress(tx, by(visit, "anonymous"), address)
      : !(await findAddressHolder(tenant, address, tx));
    if (!isFree) return undefined;
  }

  const user = await tx.db.user.create({
    data: {
      ...profile,
      tenantId: tenant.id,
      // Someone else may have taken it while the message was on its way. The portal can set another.
      username: username && (await isUsernameFree(tenant, username, undefined, tx)) ? username : null,
      ...(address !== null && addressFields(address, isProved)),
    },
  });
  const details = { verified: isProved, via };
  await audit(tx, by(visit, "user", user.id), { action: "user.signed_up", targetId: user.id, details });
  if (invitation?.client) await addClientUser(tx, tenant, invitation.client.rowId, user.id);
  const invited = invitation && { clientId: invitation.client?.id ?? null, invitationId: invitation.id };
  await publishNewUsers(tx, tenant, [user], {
    createdVia: invited ? "invitation" : (via ?? "signup"),
    ...invited,
  });
  return user;
}
