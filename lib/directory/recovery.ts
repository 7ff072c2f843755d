// What an admin can do for someone who has lost their way in, or whose account someone else got into.
import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { revokeOneSession } from "@/lib/account/sessions";
import { audit } from "@/lib/audit/audit";
import { pickLocale } from "@/lib/i18n/messages";
import { canSend, channelOf } from "@/lib/messages/channels";
import { removeAllFactors } from "@/lib/mfa/factors";
import { type Prisma, type Transaction, transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { changesTo } from "@/lib/platform/validation";
import { unlinkAll } from "@/lib/providers/identities";
import { endSessions } from "@/lib/sessions/end";
import { sendResetLink } from "@/lib/sign-in/methods/password-reset";
import { mainAddress, notify } from "@/lib/users/contact";
import { maySignIn, viewManagedUser } from "@/lib/users/directory";
import { requireFreeIdentifiers, userToChange, userToRestrict } from "@/lib/users/manage";
import { Email, ManagedUser, Phone } from "@/lib/users/schema";
import { saveUser } from "@/lib/users/store";

export const Recovery = z
  .strictObject({ email: Email.optional(), phoneNumber: Phone.optional() })
  .refine(({ email, phoneNumber }) => Boolean(email) !== Boolean(phoneNumber), {
    path: ["email"],
    error: "Give one of email and phoneNumber.",
  });

async function signOutEverywhere(
  tx: Transaction,
  actor: Actor,
  id: string,
  data: Prisma.UserUncheckedUpdateInput = {},
) {
  const user = await saveUser(tx, actor.tenant, id, { ...data, epoch: { increment: 1 } });
  return { user, revoked: (await endSessions(tx, actor, { userId: id }, "revocation")).count };
}

/** Leaves the account with one address and no credential, and sends that address a link to a new password. */
export function recoverUser(
  actor: Actor,
  id: string,
  { email, phoneNumber: phone }: z.output<typeof Recovery>,
) {
  requirePermission(actor, "users:write");
  const { tenant } = actor;
  const address = email ?? phone ?? "";
  return transaction(async (tx) => {
    const before = await userToChange(tx, actor, id);
    if (!maySignIn(before))
      throw new DomainError(
        409,
        "account_disabled",
        "This account is deactivated or banned. Undo that first.",
      );
    await requireFreeIdentifiers(tx, tenant, changesTo(before, { email, phone }));
    await removeAllFactors(tx, actor, id);
    await unlinkAll(tx, actor, id);
    const addresses = {
      email: email ?? null,
      emailVerified: false,
      phone: phone ?? null,
      phoneVerified: false,
      unclaimed: false,
    };
    const { user } = await signOutEverywhere(tx, actor, id, {
      ...addresses,
      passwordHash: null,
    });
    await audit(tx, actor, { action: "user.recovered", targetId: id });
    if (mainAddress(before) !== address)
      await notify(tx, actor, before, email ? "emailChanged" : "phoneChanged", address);
    const link = await sendResetLink(tx, actor, user, address, {
      voice: { locale: pickLocale(user.locale) },
    });
    return { ...viewManagedUser(user), link: canSend(tenant, channelOf(address)) ? undefined : link };
  });
}

/** The lost device may still be signed in, so this ends the sessions too. */
export function resetUserMfa(actor: Actor, id: string): Promise<ManagedUser> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    const before = await userToChange(tx, actor, id);
    if (!(await removeAllFactors(tx, actor, id))) return viewManagedUser(before);
    await notify(tx, actor, before, "factorRemoved");
    return viewManagedUser((await signOutEverywhere(tx, actor, id)).user);
  });
}

export function revokeUserSessions(actor: Actor, id: string): Promise<{ revoked: number }> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    await userToRestrict(tx, actor, id);
    await audit(tx, actor, { action: "user.signed_out", targetId: id });
    return signOutEverywhere(tx, actor, id);
  });
}

export function revokeUserSession(actor: Actor, id: string, sessionId: string): Promise<{ id: string }> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    await revokeOneSession(tx, actor, await userToRestrict(tx, actor, id), sessionId);
    return { id: sessionId };
  });
}
