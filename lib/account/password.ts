import { requireWayIn } from "@/lib/mfa/factors";
import { confirm, type ConfirmedSession } from "@/lib/mfa/step-up";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import { DomainError, invalidField, isDomainError } from "@/lib/platform/errors";
import type { Browser } from "@/lib/sessions/session";
import { proveOwnPassword } from "@/lib/sign-in/methods/password";
import type { Visit } from "@/lib/tenants/tenant";
import { replacePassword, requirePasswordAllowed } from "@/lib/users/credentials";
import type { User } from "@/lib/users/directory";
import { changeOwnAccount, type SignedIn } from "@/lib/users/self";

/** Gives whether the account has a password, which must then be this one. */
export async function requireCurrentPassword(
  visit: Visit,
  browser: Browser,
  user: User,
  password: string | undefined,
) {
  if (!user.passwordHash) return false;
  if (!password) throw invalidField("currentPassword", "required", "This field is required.");
  await proveOwnPassword(visit, browser, user, password).catch((error: unknown) => {
    if (!isDomainError(error) || error.code !== "invalid_credentials") throw error;
    const message = "The current password is not correct.";
    throw new DomainError(401, "authentication_required", message, {
      fields: { currentPassword: { code: "wrong_password", message } },
    });
  });
  return true;
}

/** For the changes that take the current password however fresh the session is. */
export async function confirmWithPassword(self: SignedIn, browser: Browser, password: string | undefined) {
  return confirm(self, { gavePassword: await requireCurrentPassword(self, browser, self.user, password) });
}

/** Also sets a first password. Every other session ends. */
export async function changePassword(
  signedIn: SignedIn,
  browser: Browser,
  { currentPassword, newPassword }: { currentPassword?: string | undefined; newPassword: string },
): Promise<void> {
  await requirePasswordAllowed(signedIn.tenant, signedIn.user);
  const self = await confirmWithPassword(signedIn, browser, currentPassword);
  if (currentPassword === newPassword) {
    throw invalidField(
      "newPassword",
      "password_unchanged",
      "Choose a password that differs from your current one.",
    );
  }
  const passwordHash = await hashChosenPassword(self.tenant, newPassword, "newPassword");
  await changeOwnAccount(self, (tx, user) =>
    replacePassword(tx, self, user, { passwordHash, keptSessionId: self.session.id }),
  );
}

export function removePassword(self: ConfirmedSession): Promise<void> {
  return changeOwnAccount(self, async (tx, user) => {
    if (!user.passwordHash) return;
    await requireWayIn(tx, self.tenant, { ...user, passwordHash: null });
    await replacePassword(tx, self, user, { passwordHash: null, keptSessionId: self.session.id });
  });
}
