import { type Actor, requireAuthorityOver, requirePermission } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { audit } from "@/lib/audit/audit";
import { now } from "@/lib/platform/clock";
import { jsonOrNull, transaction, type Transaction, within } from "@/lib/platform/database";
import { conflict, DomainError, invalidField, notFound } from "@/lib/platform/errors";
import { changesTo } from "@/lib/platform/validation";
import { endSessions } from "@/lib/sessions/end";
import type { Tenant } from "@/lib/tenants/tenant";
import { mainAddress } from "./contact";
import { replacePassword, resolvePassword } from "./credentials";
import { countActiveOwners, lockDirectory, lockUser, type User, usersOf, viewUser } from "./directory";
import type { NewUser, PasswordChange, UserPatch } from "./schema";

const IDENTIFIER_NAMES = { email: "email address", username: "username", phone: "phone number" };

export async function createUser(actor: Actor, input: NewUser, outer?: Transaction) {
  requirePermission(actor, "users:write");
  if (actor.tenant.settings.signupMode === "closed" && actor.actorType !== "system") {
    throw new DomainError(
      403,
      "registration_disabled",
      "With signupMode closed, only a manifest creates users.",
    );
  }
  const { password, passwordHash, generatePassword, ...profile } = input;
  const credential = await resolvePassword(actor.tenant, { password, passwordHash, generatePassword });

  return within(outer, async (tx) => {
    await lockDirectory(tx, actor.tenant);
    await requireAuthorityOver(tx, actor, profile.role);
    await requireFreeIdentifiers(tx, actor.tenant, profile);
    const user = await tx.db.user.create({
      data: {
        ...profile,
        tenantId: actor.tenant.id,
        address: jsonOrNull(profile.address),
        passwordHash: credential.passwordHash,
      },
    });
    await audit(tx, actor, { action: "user.created", targetId: user.id, details: { role: user.role } });
    return { ...viewUser(user), temporaryPassword: credential.temporaryPassword };
  });
}

export function updateUser(actor: Actor, id: string, patch: UserPatch, outer?: Transaction) {
  requirePermission(actor, "users:write");
  return within(outer, async (tx) => {
    const user = await userToChange(tx, actor, id);
    const changes = changesTo(user, { ...verificationResets(user, patch), ...patch });
    const changed = Object.keys(changes);
    if (changed.length === 0) return { user: viewUser(user), changed };

    if (!mainAddress({ ...user, ...changes })) {
      throw invalidField("email", "required", "This account needs an email address or a phone number.");
    }
    const unclaimed = user.unclaimed && !vouchesForAddress(user, changes);
    if (unclaimed && changes.role !== undefined) {
      throw invalidField(
        "role",
        "address_not_verified",
        "Anyone could have signed up with this address. Verify it first.",
      );
    }
    await requireAuthorityOver(tx, actor, changes.role);
    await requireFreeIdentifiers(tx, actor.tenant, changes);
    if (changes.role !== undefined || changes.isActive === false)
      await requireAnotherOwner(tx, actor.tenant, user);

    const signsOut = changes.isActive === false || changes.requirePasswordReset === true;
    const updated = await tx.db.user.update({
      where: { id },
      data: {
        ...changes,
        address: jsonOrNull(changes.address),
        unclaimed,
        epoch: { increment: signsOut ? 1 : 0 },
        updatedAt: now(),
      },
    });
    await audit(tx, actor, {
      action: "user.updated",
      targetId: id,
      details: { changed, role: changes.role },
    });
    if (signsOut) {
      await endSessions(tx, actor, { userId: id }, updated.isActive ? "password_change" : "deactivation");
    }
    return { user: viewUser(updated), changed };
  });
}

export async function setUserPassword(actor: Actor, id: string, change: PasswordChange) {
  requirePermission(actor, "users:write");
  const { passwordHash, temporaryPassword } = await resolvePassword(actor.tenant, change);
  return transaction(async (tx) => {
    const user = await userToChange(tx, actor, id);
    const { requirePasswordReset } = change;
    const updated = await replacePassword(tx, actor, user, { passwordHash, requirePasswordReset });
    if (!updated)
      throw conflict("password", "The user changed their password at the same moment. Try again.");
    return { ...viewUser(updated), temporaryPassword };
  });
}

/** The row stays, but the account is gone for every purpose and its address is free again. */
export function deleteUser(actor: Actor, id: string): Promise<{ id: string }> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    const user = await userToChange(tx, actor, id);
    await requireAnotherOwner(tx, actor.tenant, user);
    await tx.db.user.update({ where: { id }, data: { deletedAt: now(), epoch: { increment: 1 } } });
    await audit(tx, actor, { action: "user.deleted", targetId: id });
    await endSessions(tx, actor, { userId: id }, "deletion");
    return { id };
  });
}

async function userToChange(tx: Transaction, actor: Actor, id: string): Promise<User> {
  await lockDirectory(tx, actor.tenant);
  const user = await lockUser(tx, actor.tenant, id);
  if (!user) throw notFound("user");
  await requireAuthorityOver(tx, actor, user.role);
  return user;
}

/** A new address or number has not been verified, unless the same change says so. */
function verificationResets(user: User, patch: UserPatch): UserPatch {
  const { email, phone } = changesTo(user, patch);
  return {
    emailVerified: email === undefined ? undefined : false,
    phoneVerified: phone === undefined ? undefined : false,
  };
}

/** Once an admin has verified or replaced the address of a sign-up, proving it no longer takes the account over. */
function vouchesForAddress(user: User, changes: UserPatch): boolean {
  const isVerified = user.email ? changes.emailVerified : changes.phoneVerified;
  return isVerified === true || mainAddress({ ...user, ...changes }) !== mainAddress(user);
}

async function requireFreeIdentifiers(tx: Transaction, tenant: Tenant, fields: UserPatch): Promise<void> {
  for (const field of ["email", "username", "phone"] as const) {
    if (!fields[field]) continue;
    const where = { ...usersOf(tenant), [field]: fields[field] };
    const existingUser = await tx.db.user.findFirst({ where, select: { id: true, email: true, name: true } });
    if (existingUser)
      throw conflict(field, `Another user already has this ${IDENTIFIER_NAMES[field]}.`, { existingUser });
  }
}

export async function requireAnotherOwner(tx: Transaction, tenant: Tenant, user: User): Promise<void> {
  if (user.role === OWNER && user.isActive && (await countActiveOwners(tenant, tx)) === 1) {
    throw new DomainError(409, "last_owner", "This is the last owner. Make someone else an owner first.");
  }
}
