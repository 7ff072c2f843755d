import { z } from "zod";
import { audit } from "@/lib/audit/audit";
import { countCodeGuess, wrongCode } from "@/lib/links/codes";
import { db, type Transaction } from "@/lib/platform/database";
import { DomainError, invalidField, notFound } from "@/lib/platform/errors";
import { isUuid } from "@/lib/platform/validation";
import { isMfaMandated, isUserMandated } from "@/lib/sessions/assurance";
import { notify } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { changeOwnAccount, type Self, type SignedIn } from "@/lib/users/self";
import { type Enrollable, enrollable } from "./enrolment";
import {
  factorsOf,
  type FactorType,
  hasFactor,
  requireWayIn,
  secondStepGuesses,
  usableFactors,
} from "./factors";
import { spendRecoveryCode } from "./recovery-codes";
import { confirm, type ConfirmedSession } from "./step-up";
import { spendTotpCode } from "./totp-factor";
import { forgetBrowsers } from "./trusted-browsers";

export const PasskeyName = z.string().trim().min(1).max(100);

export const PasskeyView = z.object({
  id: z.string(),
  name: z.string(),
  synced: z.boolean(),
  createdAt: z.date(),
  lastUsedAt: z.date().nullable(),
});

export const FactorsView = z.object({
  factors: z.array(z.object({ type: z.string(), status: z.literal("active"), createdAt: z.date() })),
  passkeys: z.number(),
  defaultFactor: z.string().nullable(),
  available: z.array(z.string()),
  recoveryCodesRemaining: z.number(),
  required: z.boolean(),
});

export async function describeFactors(self: Self) {
  const { tenant, user } = self;
  const factors = await factorsOf(user.id);
  const rows = await db().factor.findMany({ where: { userId: user.id }, orderBy: { createdAt: "asc" } });
  return {
    factors: rows.map(({ type, createdAt }) => ({
      type: type as FactorType,
      status: "active" as const,
      createdAt,
    })),
    passkeys: factors.passkeys,
    defaultFactor: usableFactors(tenant, user, factors, null)[0] ?? null,
    available: enrollable(self, factors),
    recoveryCodesRemaining: factors.recoveryCodes,
    required: isMfaMandated(tenant) || (await isUserMandated(user.id)),
  };
}

export async function listPasskeys({ user }: Self) {
  const rows = await db().passkey.findMany({ where: { userId: user.id }, orderBy: { createdAt: "asc" } });
  return rows.map((row) => PasskeyView.parse(row));
}

export function setDefaultFactor(self: Self, type: Enrollable): Promise<void> {
  return changeOwnAccount(self, async (tx, user) => {
    if (!usableFactors(self.tenant, user, await factorsOf(user.id, tx), null).includes(type))
      throw notFound("factor");
    await tx.db.user.update({ where: { id: user.id }, data: { defaultFactor: type } });
    await audit(tx, self, {
      action: "user.updated",
      targetId: user.id,
      details: { changed: ["defaultFactor"] },
    });
  });
}

export function renamePasskey(self: Self, id: string, name: string) {
  return changeOwnAccount(self, async (tx, user) => {
    const where = { id, userId: user.id };
    const [renamed] = isUuid(id) ? await tx.db.passkey.updateManyAndReturn({ where, data: { name } }) : [];
    if (!renamed) throw notFound("passkey");
    await audit(tx, self, { action: "passkey.renamed", targetId: user.id, details: { passkeyId: id } });
    return PasskeyView.parse(renamed);
  });
}

export function removePasskey(self: ConfirmedSession, id: string): Promise<void> {
  return changeOwnAccount(self, async (tx, user) => {
    const removed = isUuid(id) && (await tx.db.passkey.deleteMany({ where: { id, userId: user.id } })).count;
    if (!removed) throw notFound("passkey");
    await audit(tx, self, { action: "passkey.removed", targetId: user.id, details: { passkeyId: id } });
    await finishRemoval(tx, self, user, "passkey");
  });
}

/** The authenticator app goes only against one of its codes or a recovery code, however fresh the session is. */
export async function removeFactor(
  self: SignedIn,
  type: FactorType,
  code: string | undefined,
): Promise<void> {
  const remove = async (tx: Transaction, user: User) => {
    const { count } = await tx.db.factor.deleteMany({ where: { userId: user.id, type } });
    if (count === 0) throw notFound("factor");
    await audit(tx, self, { action: "mfa.factor_removed", targetId: user.id, details: { type } });
    await finishRemoval(tx, self, user, type);
  };
  if (type !== "totp") return changeOwnAccount(await confirm(self), remove);

  if (!code) throw invalidField("code", "required", "This field is required.");
  const takeGuessBack = await countCodeGuess(self, secondStepGuesses(self));
  await changeOwnAccount(self, async (tx, user) => {
    const isRight = (await spendTotpCode(tx, user.id, code)) || (await spendRecoveryCode(tx, self, code));
    if (!isRight) throw wrongCode();
    await remove(tx, user);
  });
  await takeGuessBack();
}

async function finishRemoval(tx: Transaction, self: Self, user: User, type: Enrollable): Promise<void> {
  await requireWayIn(tx, self.tenant, user);
  if (!hasFactor(await factorsOf(user.id, tx))) {
    if (isMfaMandated(self.tenant) || (await isUserMandated(user.id, tx))) {
      throw new DomainError(409, "last_factor", "A second factor is required here. Add another first.");
    }
    await tx.db.recoveryCode.deleteMany({ where: { userId: user.id } });
  }
  // It may have been lost, and someone else may have had a browser remembered with it.
  await forgetBrowsers(tx, user.id);
  await notify(tx, self, user, type === "passkey" ? "passkeyRemoved" : "factorRemoved");
}
