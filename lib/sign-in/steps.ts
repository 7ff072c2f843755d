import { audit, by } from "@/lib/audit/audit";
import { recordConsent } from "@/lib/oauth/authorize/consent";
import { OAuthError } from "@/lib/oauth/errors";
import { hashPassword, verifyPassword } from "@/lib/passwords/hashing";
import { now } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import { invalidField } from "@/lib/platform/errors";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { replacePassword } from "@/lib/users/credentials";
import { type Outcome, refuse } from "./advance";
import { type StoredAttempt, updateAttempt } from "./attempt";
import { nextStep } from "./next-step";

// What a person can answer on the pages between their credential and the app. An answer to a step that
// is not the current one does nothing, and the browser is led on to the step that is.

export async function changeRequiredPassword(
  visit: Visit,
  browser: Browser,
  attempt: StoredAttempt,
  password: string,
) {
  const step = await nextStep(visit.tenant, browser, attempt);
  if (step.name !== "password_change") return;
  if (await verifyPassword(step.user.passwordHash, password)) {
    throw invalidField(
      "password",
      "password_unchanged",
      "Choose a password that differs from your current one.",
    );
  }
  const change = { passwordHash: await hashPassword(password), requirePasswordReset: false };
  await transaction(async (tx) => {
    const updated = await replacePassword(tx, by(visit, "user", step.user.id), step.user, change);
    if (updated) await updateAttempt(attempt, { proof: { ...step.proof, userEpoch: updated.epoch } }, tx);
  });
}

/** `shownUserId` is whom the page named; another tab may have changed the account since. */
export async function allowClient(
  visit: Visit,
  browser: Browser,
  attempt: StoredAttempt,
  shownUserId: string,
) {
  const step = await nextStep(visit.tenant, browser, attempt);
  if (step.name !== "consent" || step.session.userId !== shownUserId) return;
  await transaction(async (tx) => {
    await recordConsent(tx, visit, step.client, step.session.userId, step.request.scopes);
    await updateAttempt(attempt, { consentedSessionId: step.session.id }, tx);
  });
}

export async function switchAccount(attempt: StoredAttempt): Promise<void> {
  await updateAttempt(attempt, { freshAfter: now() });
}

/** Cancelling on the login page, or denying on the consent page. */
export async function declineClient(
  visit: Visit,
  browser: Browser,
  attempt: StoredAttempt,
): Promise<Outcome> {
  const step = await nextStep(visit.tenant, browser, attempt);
  if (step.name === "consent") {
    const source = by(visit, "user", step.session.userId);
    await transaction((tx) => audit(tx, source, { action: "consent.denied", targetId: step.client.id }));
  }
  return refuse(visit, browser, attempt, new OAuthError("access_denied", "The person declined.", "declined"));
}
