import { audit, type Source } from "@/lib/audit/audit";
import { hashPassword } from "@/lib/passwords/hashing";
import { now } from "@/lib/platform/clock";
import { randomToken } from "@/lib/platform/crypto";
import { db, type Transaction } from "@/lib/platform/database";
import { endSessions } from "@/lib/sessions/end";
import { type User, usersOf } from "./directory";
import type { PasswordChoice } from "./schema";

/** Slow on purpose, so call it before a transaction opens where that is possible. */
export async function resolvePassword({ password, passwordHash, generatePassword }: PasswordChoice) {
  const temporaryPassword = generatePassword ? randomToken(15) : undefined;
  const plain = temporaryPassword ?? password;
  return { passwordHash: plain === undefined ? passwordHash : await hashPassword(plain), temporaryPassword };
}

/**
 * Ends every session, grant and link of the user. Gives undefined, and changes nothing, if the account
 * has left `user.epoch` since the caller checked its right to do this.
 */
export async function replacePassword(
  tx: Transaction,
  source: Source,
  user: Pick<User, "id" | "epoch">,
  change: { passwordHash: string | undefined; requirePasswordReset: boolean },
): Promise<User | undefined> {
  const [updated] = await tx.db.user.updateManyAndReturn({
    where: { ...usersOf(source.tenant), id: user.id, epoch: user.epoch },
    data: { ...change, epoch: { increment: 1 }, updatedAt: now() },
  });
  if (!updated) return undefined;
  await audit(tx, source, { action: "user.password_changed", targetId: user.id });
  await endSessions(tx, source, { userId: user.id }, "password_change");
  return updated;
}

/** Stores the same password under today's algorithm, unless it was changed meanwhile. */
export async function upgradePasswordHash(user: User, password: string): Promise<void> {
  await db().user.updateMany({
    where: { id: user.id, passwordHash: user.passwordHash },
    data: { passwordHash: await hashPassword(password) },
  });
}
