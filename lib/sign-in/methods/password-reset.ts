// A new password by a link: one that a message brought, or one that the operator printed.
import { type Actor, requireAuthorityOver, requirePermission } from "@/lib/access/actor";
import { audit, by, type Source } from "@/lib/audit/audit";
import { createLink, findLink, type Link, redeemLink, unusableLink, userOfLink } from "@/lib/links/links";
import { channelOf } from "@/lib/messages/channels";
import type { Message } from "@/lib/messages/compose";
import { sendMessage } from "@/lib/messages/send";
import { forgetSendings, sendDiscreetly } from "@/lib/messages/throttle";
import { factorsOf, hasFactor, removeAllFactors } from "@/lib/mfa/factors";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import { HOUR } from "@/lib/platform/clock";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, notFound } from "@/lib/platform/errors";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { findUserReachedAt, isReachedAt, notify } from "@/lib/users/contact";
import { mayHavePassword, replacePassword } from "@/lib/users/credentials";
import { findUserByIdentifier, maySignIn, type User } from "@/lib/users/directory";
import { normalizeIdentifier } from "@/lib/users/schema";
import { proveAddress } from "../claim";
import { type Journey, journeyOfLink, voiceFor } from "../journey";
import { proofOf } from "../proof";

export function requestPasswordReset(visit: Visit, address: string, journey: Journey): Promise<void> {
  const { tenant } = visit;
  return sendDiscreetly(visit, { kind: "passwordReset", to: address, cooldown: "request" }, async () => {
    const user = await findUserReachedAt(tenant, address);
    if (!user || !maySignIn(user) || !(await mayHavePassword(tenant, user))) return;
    const voice = await voiceFor(visit, journey, user);
    await transaction((tx) => sendResetLink(tx, by(visit, "anonymous"), user, address, { voice, journey }));
  });
}

/** Gives the link, for a caller who must pass it on because no message can be sent. */
export async function sendResetLink(
  tx: Transaction,
  source: Source,
  user: User,
  address: string,
  { voice, journey = {} }: { voice: Pick<Message, "locale" | "appName" | "themeId">; journey?: Journey },
): Promise<string> {
  const { tenant } = source;
  const lifetime = tenant.settings.passwordResetTtl;
  const token = await createLink(tx, tenant, {
    purpose: "password_reset",
    lifetime,
    user,
    address,
    data: { journey },
  });
  const link = tenantUrl(tenant, "/reset-password", {
    client_slug: journey.clientSlug,
    ui_locales: voice.locale,
    token,
  });
  await audit(tx, source, { action: "user.password_reset_requested", targetId: user.id });
  await sendMessage(tx, tenant, { ...voice, kind: "passwordReset", to: address, link, lifetime });
  return link;
}

export async function createRecoveryLink(
  tx: Transaction,
  actor: Actor,
  identifier: string,
  { resetMfa = false } = {},
) {
  requirePermission(actor, "users:write");
  const user = await findUserByIdentifier(actor.tenant, normalizeIdentifier(identifier));
  if (!user) throw notFound(`user: ${identifier}`);
  await requireAuthorityOver(tx, actor, user.role);
  if (!maySignIn(user)) {
    throw new DomainError(
      409,
      "account_disabled",
      "This account is deactivated or banned. An owner must undo that first.",
    );
  }
  if (resetMfa && (await removeAllFactors(tx, actor, user.id)))
    await notify(tx, actor, user, "factorRemoved");
  const token = await createLink(tx, actor.tenant, { purpose: "recovery", lifetime: HOUR, user });
  await audit(tx, actor, { action: "user.recovery_link_created", targetId: user.id });
  return {
    link: tenantUrl(actor.tenant, "/reset-password", { token }),
    needsFactor: hasFactor(await factorsOf(user.id, tx)),
  };
}

async function findResetLink(tenant: Tenant, token: string): Promise<Link | null> {
  return (await findLink(tenant, "password_reset", token)) ?? findLink(tenant, "recovery", token);
}

function isStillTheirs({ address }: Link, user: User): boolean {
  return address === null || isReachedAt(user, address);
}

/** Whose link this is, if it still works. Looking spends nothing. */
export async function resettingUser(tenant: Tenant, token: string): Promise<User | undefined> {
  const link = await findResetLink(tenant, token);
  const user = await userOfLink(tenant, link);
  return link && user && isStillTheirs(link, user) ? user : undefined;
}

/** Ends every session. The proof is a first factor only. `field` is where a refused password is shown. */
export async function resetPassword(visit: Visit, token: string, password: string, field = "password") {
  const { tenant } = visit;
  const link = await findResetLink(tenant, token);
  if (!link) throw unusableLink();
  const { address } = link;
  const channel = address ? channelOf(address) : null;
  const passwordHash = await hashChosenPassword(tenant, password, field);

  const updated = await redeemLink(tenant, link, async (tx, found) => {
    if (!found || !isStillTheirs(link, found)) return undefined;
    const user = address ? await proveAddress(tx, visit, found, address, { setsPassword: true }) : found;
    return replacePassword(tx, by(visit, "user", user.id), user, { passwordHash, passwordChannel: channel });
  });
  if (address) await forgetSendings(tenant, "passwordReset", address);
  return {
    journey: journeyOfLink(link),
    proof: { ...proofOf(updated, channel ?? "recovery_link"), chosePassword: true },
  };
}
