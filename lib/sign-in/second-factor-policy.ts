// When a sign-in needs a second factor, and which ones it may use.
import type { Client } from "@/lib/clients/client";
import { canSend, type Channel } from "@/lib/messages/channels";
import { type Factors, hasFactor, type SecondFactor, usableFactors } from "@/lib/mfa/factors";
import { isMfaMandated, MULTI_FACTOR, SINGLE_FACTOR } from "@/lib/sessions/assurance";
import type { Tenant } from "@/lib/tenants/tenant";
import type { User } from "@/lib/users/directory";
import type { Attempt } from "./attempt";
import type { Proof } from "./proof";

export interface Demand {
  /** The person must have a factor. A remembered browser can excuse them from using it. */
  mandated: boolean;
  /** A factor that they have must be used now. */
  prefersAal2: boolean;
  /** They must use one now, even if they have to add it first. */
  requiresAal2: boolean;
}

export function demandOf(tenant: Tenant, client: Client | null, { request, stepUp }: Attempt): Demand {
  // OpenID Connect Core §3.1.2.1: in order of preference.
  const levels = request?.acrValues ?? [];
  return {
    mandated: isMfaMandated(tenant, client),
    prefersAal2: stepUp || levels[0] === MULTI_FACTOR,
    requiresAal2: levels.length > 0 && !levels.includes(SINGLE_FACTOR),
  };
}

/**
 * Whoever can read this channel could have given the first factor. That includes a password which a message
 * reset, or a reset would turn a mailbox into both factors.
 */
export function firstChannelOf({ method }: Proof, user: User, factors: Factors): Channel | null {
  if (method === "email" || method === "sms") return method;
  return method === "password" && hasFactor(factors) ? (user.passwordChannel as Channel | null) : null;
}

export interface SecondFactorPlan {
  isDue: boolean;
  /** The one to ask for first. It can be empty though a factor is due, and then there is no way on. */
  options: SecondFactor[];
  /** Whether "remember this browser" applies. */
  isExcusable: boolean;
  mustEnrol: boolean;
}

export function planSecondFactor(
  tenant: Tenant,
  user: User,
  factors: Factors,
  proof: Proof,
  demand: Demand,
): SecondFactorPlan {
  const firstChannel = firstChannelOf(proof, user, factors);
  const isOwnPassword = proof.method === "password" && firstChannel === null;
  const isExcusable = isOwnPassword && !demand.prefersAal2 && tenant.settings.rememberBrowserTtl > 0;
  const needsMoreThanPassword = proof.method === "password" && tenant.settings.emailCodeAfterPassword;

  if (!hasFactor(factors)) {
    const getsEmailCode = needsMoreThanPassword && user.email !== null && canSend(tenant, "email");
    const mustEnrol = demand.mandated || (!getsEmailCode && (demand.requiresAal2 || needsMoreThanPassword));
    return { isDue: getsEmailCode, options: getsEmailCode ? ["email"] : [], isExcusable, mustEnrol };
  }

  // Adding a passkey does not take away the password that the person keeps. It does guard every other way in.
  const isPasswordEnough =
    isOwnPassword &&
    factors.types.length === 0 &&
    !(demand.mandated || demand.prefersAal2 || needsMoreThanPassword);
  const options: SecondFactor[] = usableFactors(tenant, user, factors, firstChannel);
  if (factors.recoveryCodes > 0) options.push("recovery_code");
  return { isDue: !isPasswordEnough, options, isExcusable, mustEnrol: false };
}
