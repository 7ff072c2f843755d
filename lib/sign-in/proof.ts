import type { Channel } from "@/lib/messages/channels";
import type { SecondFactor } from "@/lib/mfa/factors";
import { MINUTE, now } from "@/lib/platform/clock";
import type { UpstreamSignIn } from "@/lib/providers/upstream-logout";
import { MULTI_FACTOR, REMEMBERED, SINGLE_FACTOR, UNENROLLED } from "@/lib/sessions/assurance";
import type { Authentication, Session } from "@/lib/sessions/session";

/** How long the steps after the first may take before the person must start over. */
export const PROOF_LIFETIME = 15 * MINUTE;

/** Every way to sign in, with its `amr` (RFC 8176). `email` and `sms` are a link or a code sent that way. */
export const SIGN_IN_METHODS = {
  password: ["pwd"],
  passkey: ["user"],
  email: ["otp"],
  sms: ["sms"],
  recovery_link: ["otp"],
  solana: ["swk"],
};
export type SignInMethod = keyof typeof SIGN_IN_METHODS;
/** RFC 8176 has no value for a sign-in elsewhere. This is the one in common use. */
export const FEDERATED_AMR = ["fed"];

const SECOND_FACTOR_AMR: Record<SecondFactor, string[]> = {
  totp: ["otp"],
  email: ["otp"],
  sms: ["sms"],
  passkey: SIGN_IN_METHODS.passkey,
  recovery_code: ["otp"],
};

/** What a sign-in has established. It is no session yet. Stored, so its fields may only ever be added to. */
export interface Proof {
  userId: string;
  userEpoch: number;
  /** A `SignInMethod`, or a provider's slug. */
  method: string;
  amr: string[];
  /** In milliseconds since 1970. */
  provenAt: number;
  secondFactor?: SecondFactor | typeof REMEMBERED | typeof UNENROLLED;
  /** The code that was sent for the second step. */
  sentCode?: { channel: Channel; address: string; digest: string; expiresAt: number };
  /** The open session that stands in for the first factor, and is to be stepped up. */
  sessionId?: string;
  /** The person has just chosen the account's password. */
  chosePassword?: boolean;
  /** They signed up to use a passkey, and have none yet. */
  wantsPasskey?: boolean;
  /** The sign-in at an OpenID provider that this stands on. */
  upstream?: UpstreamSignIn | undefined;
}

type ProvenUser = { id: string; epoch: number };

function newProof(user: ProvenUser, method: string, amr: string[]): Proof {
  return { userId: user.id, userEpoch: user.epoch, method, amr, provenAt: now().getTime() };
}

export function proofOf(user: ProvenUser, method: SignInMethod): Proof {
  return newProof(user, method, SIGN_IN_METHODS[method]);
}

/** It is one factor, whatever the provider says of its own checks. */
export function proofOfProvider(user: ProvenUser, slug: string, upstream: UpstreamSignIn | undefined): Proof {
  return { ...newProof(user, slug, FEDERATED_AMR), upstream };
}

export function proofOfSession({ id, userId, userEpoch, authMethod, amr }: Session): Proof {
  return { ...newProof({ id: userId, epoch: userEpoch }, authMethod, amr), sessionId: id };
}

export interface ProvenFactor {
  type: SecondFactor;
  passkey?: { synced: boolean };
}

export function withSecondFactor(proof: Proof, { type, passkey }: ProvenFactor): Proof {
  const key = passkey ? [passkey.synced ? "swk" : "hwk"] : [];
  const amr = [...new Set([...proof.amr, ...key, ...SECOND_FACTOR_AMR[type], "mfa"])];
  return { ...proof, secondFactor: type, amr, sentCode: undefined };
}

/** The code is no second factor if mail also reset the password. */
export function withUnenrolledCode(proof: Proof, firstChannel: Channel | null): Proof {
  const { amr } = withSecondFactor(proof, { type: "email" });
  const truthful = amr.filter((value) => value !== "mfa" || firstChannel !== "email");
  return { ...proof, secondFactor: UNENROLLED, amr: truthful, sentCode: undefined };
}

export function authenticationOf({ provenAt, method, amr, secondFactor }: Proof): Authentication {
  const acr = amr.includes("mfa") ? MULTI_FACTOR : SINGLE_FACTOR;
  return { authTime: new Date(provenAt), authMethod: method, acr, amr, secondFactor: secondFactor ?? null };
}
