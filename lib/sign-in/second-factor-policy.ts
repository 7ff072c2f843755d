// When a sign-in needs a second factor, and which ones it may use.
import type { Client } from "@/lib/clients/client";
import { canSend } from "@/lib/messages/channels";
import { type Factors, firstChannelOf, hasFactor, type SecondFactor, usableFactors } from "@/lib/mfa/factors";
import { isMfaMandated, MULTI_FACTOR, SINGLE_FACTOR, UNENROLLED } from "@/lib/sessions/assurance";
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

export interface SecondFactorPlan {
  isDue: boolean;
  /** The one to ask for first. It can be empty though a factor is due, and then there is no way on. */
  options: SecondFactor[];
  /** The person has no factor, and the setting `emailCodeAfterPassword` sends them a code instead. */
  isUnenrolled: boolean;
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
  const firstChannel = firstChannelOf(proof.method, user);
  const isPassword = proof.method === "password";
  const isExcusable = isPassword && !demand.prefersAal2 && tenant.settings.rememberBrowserTtl > 0;

  if (hasFactor(factors)) {
    const options: SecondFactor[] = usableFactors(tenant, user, factors, firstChannel);
    if (factors.recoveryCodes > 0) options.push("recovery_code");
    const isDue = proof.secondFactor === undefined || proof.secondFactor === UNENROLLED;
    return { isDue, options, isUnenrolled: false, isExcusable, mustEnrol: false };
  }

  const needsCode = isPassword && tenant.settings.emailCodeAfterPassword;
  const getsCode = needsCode && user.email !== null && canSend(tenant, "email");
  const reachesAal2 = getsCode && firstChannel !== "email";
  return {
    isDue: getsCode && proof.secondFactor === undefined,
    options: getsCode ? ["email"] : [],
    isUnenrolled: true,
    isExcusable,
    mustEnrol: demand.mandated || (needsCode && !getsCode) || (demand.requiresAal2 && !reachesAal2),
  };
}
