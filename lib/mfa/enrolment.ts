// What adding any second factor has in common.
import { isIP } from "node:net";
import { audit } from "@/lib/audit/audit";
import { canSend } from "@/lib/messages/channels";
import { now } from "@/lib/platform/clock";
import type { Row, Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { isLoopbackHost } from "@/lib/platform/network";
import type { Tenant } from "@/lib/tenants/tenant";
import { mustProveAddress, notify } from "@/lib/users/contact";
import { codeAddress, type Factors, factorsOf, type FactorType, hasFactor } from "./factors";
import { replaceRecoveryCodes } from "./recovery-codes";
import type { Confirmed } from "./step-up";
import { forgetBrowsers } from "./trusted-browsers";

const MAX_PASSKEYS = 20;

export type Enrollable = FactorType | "passkey";

export interface Enrolled {
  type: Enrollable;
  /** They come with an account's first factor, and cannot be read again. */
  recoveryCodes: string[] | undefined;
}

/** Browsers offer WebAuthn only in a secure context, and only to a host that has a name. */
export function supportsPasskeys({ issuer }: Tenant): boolean {
  const { protocol, hostname } = new URL(issuer);
  return !isIP(hostname.replace(/^\[|\]$/g, "")) && (protocol === "https:" || isLoopbackHost(hostname));
}

export function enrollable(
  self: Pick<Confirmed, "tenant" | "user" | "firstChannel">,
  factors: Factors,
): Enrollable[] {
  const { tenant, user, firstChannel } = self;
  // Without a password, the person signs in by a message, and a code sent the same way would add nothing.
  const fitsSignIn = (type: FactorType) => user.passwordHash !== null && firstChannel !== type;
  const isOffered = {
    totp: true,
    passkey: supportsPasskeys(tenant) && factors.passkeys < MAX_PASSKEYS,
    email: fitsSignIn("email") && codeAddress(tenant, user, "email") !== null,
    sms: fitsSignIn("sms") && canSend(tenant, "sms"),
  };
  const types = Object.keys(isOffered) as Enrollable[];
  return types.filter((type) => isOffered[type] && !factors.types.some((present) => present === type));
}

const CONDITIONS: Record<Enrollable, string> = {
  totp: "An account has one authenticator app.",
  passkey: `Passkeys need an https issuer with a host name, or localhost, and an account has at most ${MAX_PASSKEYS}.`,
  email: "Email codes need mail, a password and a verified address, and can be added once.",
  sms: "SMS codes need SMS and a password, and can be added once.",
};

export function requireProvedAddress({ tenant, user }: Confirmed): void {
  if (!mustProveAddress(tenant, user)) return;
  throw new DomainError(403, "address_not_verified", "Verify the address that you signed up with first.");
}

/** Gives the factors as they are before the new one. */
export async function requireEnrollable(
  self: Confirmed,
  type: Enrollable,
  tx?: Transaction,
): Promise<Factors> {
  requireProvedAddress(self);
  const factors = await factorsOf(self.user.id, tx);
  // During a sign-in, a factor that was added elsewhere meanwhile must be passed, not joined by another.
  if (!enrollable(self, factors).includes(type) || (!self.session && hasFactor(factors))) {
    throw new DomainError(409, "factor_unavailable", `This factor cannot be added. ${CONDITIONS[type]}`);
  }
  return factors;
}

export async function finishEnrolment(
  tx: Transaction,
  self: Confirmed,
  type: Enrollable,
  before: Factors,
): Promise<Enrolled> {
  const { user, session } = self;
  await notify(tx, self, user, type === "passkey" ? "passkeyAdded" : "factorAdded");
  if (hasFactor(before)) return { type, recoveryCodes: undefined };

  await tx.db.user.update({ where: { id: user.id }, data: { passwordChannel: null } });
  await forgetBrowsers(tx, user.id);
  // From now on a step-up takes a factor, and they have just shown this one.
  if (session) await tx.db.session.update({ where: { id: session.id }, data: { steppedUpAt: now() } });
  return { type, recoveryCodes: await replaceRecoveryCodes(tx, self) };
}

export async function addFactor(
  tx: Transaction,
  self: Confirmed,
  type: FactorType,
  fields: Partial<Pick<Row.Factor, "secretSealed" | "lastStep">> = {},
): Promise<Enrolled> {
  const before = await requireEnrollable(self, type, tx);
  await tx.db.factor.create({ data: { tenantId: self.tenant.id, userId: self.user.id, type, ...fields } });
  await audit(tx, self, { action: "mfa.factor_added", targetId: self.user.id, details: { type } });
  return finishEnrolment(tx, self, type, before);
}
