// An account's email address and phone number, as ways to reach the person.
import type { Source } from "@/lib/audit/audit";
import { pickLocale } from "@/lib/i18n/messages";
import { canSend, type Channel, channelOf } from "@/lib/messages/channels";
import type { MessageKind } from "@/lib/messages/compose";
import { sendMessage } from "@/lib/messages/send";
import { db, type Transaction } from "@/lib/platform/database";
import { type Tenant, tenantUrl } from "@/lib/tenants/tenant";
import { type User, usersOf } from "./directory";

export const CONTACT_FIELDS = {
  email: { address: "email", verified: "emailVerified" },
  sms: { address: "phone", verified: "phoneVerified" },
} as const;

export function verifiedAddress(user: User, channel: Channel): string | null {
  const { address, verified } = CONTACT_FIELDS[channel];
  return user[verified] ? user[address] : null;
}

/** The one that the account stands on. */
export function mainAddress(user: Partial<Pick<User, "email" | "phone">>): string | null {
  return user.email ?? user.phone ?? null;
}

/** What the person signs in with. An imported account may have nothing but a username. */
export function identifierOf(user: Partial<Pick<User, "email" | "phone" | "username">>): string | null {
  return mainAddress(user) ?? user.username ?? null;
}

/** A number that somebody merely typed beside an email address is no way into the account. */
export function isReachedAt(user: User, address: string): boolean {
  return address === mainAddress(user) || address === verifiedAddress(user, "sms");
}

export function findAddressHolder(tenant: Tenant, address: string, tx?: Transaction): Promise<User | null> {
  const field = CONTACT_FIELDS[channelOf(address)].address;
  return (tx?.db ?? db()).user.findFirst({ where: { ...usersOf(tenant), [field]: address } });
}

export async function findUserReachedAt(tenant: Tenant, address: string, tx?: Transaction) {
  const user = await findAddressHolder(tenant, address, tx);
  return user && isReachedAt(user, address) ? user : null;
}

/** Until then, whoever proves the address may take the account over, so nothing stronger can be added to it. */
export function mustProveAddress(tenant: Tenant, user: User): boolean {
  const address = mainAddress(user);
  return user.unclaimed && address !== null && canSend(tenant, channelOf(address));
}

/** Tells the person of a change to how their account is protected. */
export async function notify(
  tx: Transaction,
  source: Source,
  user: User,
  kind: MessageKind,
  address?: string,
) {
  const to = mainAddress(user);
  if (!to) return;
  const locale = pickLocale(user.locale, source.actorId === user.id ? source.languages : undefined);
  const link = kind === "accountDeleted" ? undefined : tenantUrl(source.tenant, "/account/security");
  await sendMessage(tx, source.tenant, { kind, to, locale, link, address });
}
