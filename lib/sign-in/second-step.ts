import { z } from "zod";
import { by } from "@/lib/audit/audit";
import { codeDigest, countCodeGuess, TypedCode, wrongCode } from "@/lib/links/codes";
import { FACTOR_TYPES, firstChannelOf, type SecondFactor, secondStepGuesses } from "@/lib/mfa/factors";
import { Assertion, findPasskey, spendAssertion } from "@/lib/mfa/passkeys/assertion";
import { refusedPasskey } from "@/lib/mfa/passkeys/ceremony";
import { spendRecoveryCode } from "@/lib/mfa/recovery-codes";
import { spendTotpCode } from "@/lib/mfa/totp-factor";
import { rememberBrowser } from "@/lib/mfa/trusted-browsers";
import { sameDigest } from "@/lib/platform/crypto";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, invalidField, isDomainError } from "@/lib/platform/errors";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { CONTACT_FIELDS } from "@/lib/users/contact";
import { lockUser } from "@/lib/users/directory";
import type { Self } from "@/lib/users/self";
import { reviseProof, spendTry, type StoredAttempt, updateAttempt } from "./attempt";
import { recordFailure } from "./failures";
import type { StepNamed } from "./next-step";
import { type ProvenFactor, withSecondFactor, withUnenrolledCode } from "./proof";

export const SecondStepAnswer = z.object({
  code: TypedCode.optional(),
  /** Without it, a code is tried as the one that was sent and as the authenticator app's. */
  method: z.enum(FACTOR_TYPES).optional(),
  recoveryCode: TypedCode.optional(),
  passkey: Assertion.optional(),
  remember: z.boolean().optional(),
});
export type SecondStepAnswer = z.output<typeof SecondStepAnswer>;

type SecondStep = StepNamed<"second_factor">;

export function challengeOver(): DomainError {
  const message =
    "This challenge has expired, has been used, or has had too many wrong answers. Sign in again.";
  return new DomainError(401, "invalid_mfa_token", message);
}

/** Records the second factor in the attempt, or throws. Gives the attempt as it then is. */
export async function answerSecondStep(
  visit: Visit,
  browser: Browser,
  attempt: StoredAttempt,
  step: SecondStep,
  answer: SecondStepAnswer,
): Promise<StoredAttempt> {
  const { user, plan } = step;
  const self = { ...by(visit, "user", user.id), user };
  const kind = answer.passkey ? "passkey" : answer.recoveryCode ? "recovery_code" : answer.code && "code";
  if (!kind) throw invalidField("code", "required", "Give one of code, recoveryCode and passkey.");
  if (!(await spendTry(attempt))) throw challengeOver();
  // Only six digits can be guessed. The other kinds stay open, so a guesser cannot lock the person out.
  const takeGuessBack = kind === "code" ? await countCodeGuess(visit, secondStepGuesses(self)) : undefined;

  const proof = await transaction(async (tx) => {
    await lockUser(tx, visit.tenant, user.id);
    const factor = await spendAnswer(tx, self, attempt, step, answer);
    const proven = plan.isUnenrolled
      ? withUnenrolledCode(step.proof, firstChannelOf(step.proof.method, user))
      : withSecondFactor(step.proof, factor);
    // Throwing gives back the code that this request spent.
    if (!(await reviseProof(attempt, proven, tx))) throw challengeOver();
    await updateAttempt(attempt, { mfaTokenDigest: null }, tx);
    if (!plan.isUnenrolled) await vouchForPassword(tx, step);
    const [browserToken] = browser.tokens;
    if (answer.remember && plan.isExcusable && browserToken) await rememberBrowser(tx, self, browserToken);
    return proven;
  }).catch(async (error: unknown) => {
    if (isDomainError(error) && error.status === 400) {
      const method = kind === "code" ? (answer.method ?? plan.options[0] ?? kind) : kind;
      await recordFailure(visit, user.id, method, kind === "passkey" ? "passkey_refused" : "wrong_code");
    }
    throw error;
  });
  await takeGuessBack?.();
  return { ...attempt, proof };
}

async function spendAnswer(
  tx: Transaction,
  self: Self,
  attempt: StoredAttempt,
  { user, proof: { sentCode }, plan }: SecondStep,
  { code = "", method, recoveryCode, passkey: assertion }: SecondStepAnswer,
): Promise<ProvenFactor> {
  if (assertion) {
    const passkey = await findPasskey(self.tenant, assertion, tx);
    if (passkey?.userId !== user.id) throw refusedPasskey(self, "The passkey is not one of this user's.");
    await spendAssertion(tx, self, passkey, assertion);
    return { type: "passkey", passkey };
  }
  if (recoveryCode) {
    if (await spendRecoveryCode(tx, self, recoveryCode)) return { type: "recovery_code" };
    throw wrongCode();
  }

  const mayBe = (factor: SecondFactor) => plan.options.includes(factor) && (method ?? factor) === factor;
  if (
    sentCode &&
    mayBe(sentCode.channel) &&
    sentCode.address === user[CONTACT_FIELDS[sentCode.channel].address]
  ) {
    if (sameDigest(sentCode.digest, codeDigest(self.tenant, attempt.id, code)))
      return { type: sentCode.channel };
  }
  if (mayBe("totp") && (await spendTotpCode(tx, user.id, code))) return { type: "totp" };
  throw wrongCode();
}

/** Whoever knows a password that a message reset has now passed a factor that the message could not give. */
async function vouchForPassword(tx: Transaction, { user, proof }: SecondStep): Promise<void> {
  if (!user.passwordChannel || !(proof.method === "password" || proof.chosePassword)) return;
  await tx.db.user.updateMany({ where: { id: user.id, epoch: user.epoch }, data: { passwordChannel: null } });
}
