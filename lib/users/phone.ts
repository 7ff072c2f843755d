import { audit, type Source } from "@/lib/audit/audit";
import type { Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { findAddressHolder, isReachedAt, notify } from "./contact";
import type { User } from "./directory";
import { saveUser } from "./store";

// The callers hold `lockDirectory`.

/**
 * Makes an address available to someone who has proved it, by taking a number from an account that only
 * typed it. False if an account is reached there.
 */
export async function freeAddress(tx: Transaction, source: Source, address: string): Promise<boolean> {
  const holder = await findAddressHolder(source.tenant, address, tx);
  if (!holder) return true;
  if (isReachedAt(holder, address)) return false;
  await saveUser(tx, source.tenant, holder.id, { phone: null });
  await audit(tx, source, { action: "user.updated", targetId: holder.id, details: { changed: ["phone"] } });
  return true;
}

/** For a number that the person has just proved. */
export async function adoptPhone(tx: Transaction, source: Source, user: User, phone: string): Promise<User> {
  if (user.phone === phone && user.phoneVerified) return user;
  if (user.phone !== phone && !(await freeAddress(tx, source, phone))) {
    throw new DomainError(409, "phone_taken", "Another account has this phone number.");
  }
  const updated = await saveUser(tx, source.tenant, user.id, {
    phone,
    phoneVerified: true,
    unclaimed: user.unclaimed && user.email !== null,
  });
  await audit(tx, source, {
    action: "user.contact_verified",
    targetId: user.id,
    details: { channel: "sms" },
  });
  await notify(tx, source, user, "phoneChanged");
  return updated;
}
