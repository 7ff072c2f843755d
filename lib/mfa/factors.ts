import { audit, type Source } from "@/lib/audit/audit";
import { canSend, type Channel } from "@/lib/messages/channels";
import { db, prepared, type Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import type { LimitKey } from "@/lib/platform/rate-limit";
import { SOLANA } from "@/lib/sessions/assurance";
import type { Tenant } from "@/lib/tenants/tenant";
import { verifiedAddress } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import type { Self } from "@/lib/users/self";

/** The factors that give a code, the strongest first. */
export const FACTOR_TYPES = ["totp", "email", "sms"] as const;
export type FactorType = (typeof FACTOR_TYPES)[number];

export type SecondFactor = FactorType | "passkey" | "recovery_code";

export interface Factors {
  types: FactorType[];
  passkeys: number;
  recoveryCodes: number;
}

/** The `Factors` of the user `u`, in SQL. */
export const FACTOR_COLUMNS = `ARRAY(SELECT type FROM factors WHERE "userId" = u.id) AS types,
  (SELECT count(*)::int FROM passkeys WHERE "userId" = u.id) AS passkeys,
  (SELECT count(*)::int FROM recovery_codes WHERE "userId" = u.id) AS "recoveryCodes"`;

const selectFactors = prepared<Factors>(
  "select-factors",
  `SELECT ${FACTOR_COLUMNS} FROM (SELECT $1::uuid AS id) u`,
);

export async function factorsOf(userId: string, tx?: Transaction): Promise<Factors> {
  return (await selectFactors([userId], tx)) as Factors;
}

export function hasFactor({ types, passkeys }: Factors): boolean {
  return types.length + passkeys > 0;
}

/** One count for every place that takes a factor's code. */
export function secondStepGuesses({ tenant, user }: Self): LimitKey {
  return [tenant.id, "second-step", user.id];
}

/** Where a code can go now, if anywhere. */
export function codeAddress(tenant: Tenant, user: User, channel: Channel): string | null {
  return canSend(tenant, channel) ? verifiedAddress(user, channel) : null;
}

/**
 * Whoever can read this channel could have given the first factor. That includes a password which a message
 * reset, or a reset would turn a mailbox into both factors.
 */
export function firstChannelOf(method: string, user: User): Channel | null {
  if (method === "email" || method === "sms") return method;
  return method === "password" ? (user.passwordChannel as Channel | null) : null;
}

/** Those that can follow a first factor which came over `firstChannel`, the one to ask for first. */
export function usableFactors(tenant: Tenant, user: User, factors: Factors, firstChannel: Channel | null) {
  const isUsable = (type: FactorType | "passkey") => {
    if (type === "passkey") return factors.passkeys > 0;
    if (!factors.types.includes(type)) return false;
    return type === "totp" || (type !== firstChannel && codeAddress(tenant, user, type) !== null);
  };
  const usable = (["totp", "passkey", "email", "sms"] as const).filter(isUsable);
  return usable.sort(
    (first, second) => Number(second === user.defaultFactor) - Number(first === user.defaultFactor),
  );
}

/** Whether a provider that is switched on, or a wallet, signs this person in. */
export async function hasLinkedWayIn(tenant: Tenant, userId: string, tx?: Transaction): Promise<boolean> {
  const usable = [
    { provider: { isActive: true } },
    ...(tenant.settings.solanaEnabled ? [{ providerKey: SOLANA }] : []),
  ];
  return (await (tx?.db ?? db()).identity.count({ where: { userId, OR: usable } })) > 0;
}

/** Call it after a removal, in the same transaction, which its error then undoes. */
export async function requireWayIn(tx: Transaction, tenant: Tenant, user: User): Promise<void> {
  const factors = await factorsOf(user.id, tx);
  const worksBy = (channel: Channel) =>
    tenant.settings.passwordlessEnabled &&
    codeAddress(tenant, user, channel) !== null &&
    (!hasFactor(factors) || usableFactors(tenant, user, factors, channel).length > 0);
  if (user.passwordHash || factors.passkeys > 0 || worksBy("email") || worksBy("sms")) return;
  if (await hasLinkedWayIn(tenant, user.id, tx)) return;
  throw new DomainError(409, "last_sign_in_method", "This would leave no way to sign in. Add another first.");
}

/** For an account that changes hands, or whose holder has lost them all. False if it had none. */
export async function removeAllFactors(tx: Transaction, source: Source, userId: string): Promise<boolean> {
  const where = { tenantId: source.tenant.id, userId };
  const removed = [await tx.db.factor.deleteMany({ where }), await tx.db.passkey.deleteMany({ where })];
  await tx.db.recoveryCode.deleteMany({ where });
  await tx.db.trustedBrowser.deleteMany({ where });
  if (removed.every(({ count }) => count === 0)) return false;
  await audit(tx, source, { action: "mfa.reset", targetId: userId });
  return true;
}
