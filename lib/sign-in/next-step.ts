import { deniedByRule, judgeAccess } from "@/lib/access-rules/judge";
import { type Client, findActiveClient, isOpenTo } from "@/lib/clients/client";
import { groupSlugsOf } from "@/lib/groups/membership";
import { MAX_TRIES } from "@/lib/links/codes";
import type { Channel } from "@/lib/messages/channels";
import { factorsOf, firstChannelOf, hasFactor } from "@/lib/mfa/factors";
import { isRecentlyConfirmed } from "@/lib/mfa/step-up";
import { isRemembered } from "@/lib/mfa/trusted-browsers";
import { hasConsented } from "@/lib/oauth/authorize/consent";
import {
  type AuthorizationRequest,
  requireKnownClient,
  requireRegisteredClient,
} from "@/lib/oauth/authorize/request";
import { MismatchError, OAuthError } from "@/lib/oauth/errors";
import { ago, MINUTE, now } from "@/lib/platform/clock";
import { findUsableProvider, offersWallet } from "@/lib/providers/provider";
import { requiredProviderOf } from "@/lib/providers/routing";
import { type Account, accountsOf } from "@/lib/sessions/accounts";
import {
  LOCAL_METHODS,
  meetsMandate,
  MULTI_FACTOR,
  REMEMBERED,
  SOLANA,
  UNENROLLED,
} from "@/lib/sessions/assurance";
import { type Browser, type Session, slideSession } from "@/lib/sessions/session";
import { identifierFor } from "@/lib/tenants/pairwise";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { mustProveAddress } from "@/lib/users/contact";
import { maySignIn, type User } from "@/lib/users/directory";
import { normalizeIdentifier } from "@/lib/users/schema";
import type { Attempt } from "./attempt";
import {
  type ConnectionStep,
  connectionStep,
  newProviderAccess,
  type ProviderAccess,
} from "./connection-step";
import { linkProvedBy, type WaitingLink, withLink } from "./pending-link";
import { type Proof, PROOF_LIFETIME, proofOfSession } from "./proof";
import { type Demand, demandOf, planSecondFactor, type SecondFactorPlan } from "./second-factor-policy";
import { findProver, type Prover } from "./prover";

/** A code that was sent has its own, longer time. */
const SECOND_STEP_LIFETIME = 5 * MINUTE;

export type Lapse = "expired" | "exhausted" | "method" | "provider" | "company" | "factor";

type Proven = { user: User; proof: Proof };

export type Step =
  | { name: "account_choice"; accounts: Account[] }
  /** `lapse` says why an earlier proof no longer counts. `session` is of the person who must sign in again. */
  | { name: "credential"; lapse?: Lapse; session?: Session }
  | { name: "step_up"; proof: Proof }
  | ({ name: "second_factor"; plan: SecondFactorPlan } & Proven)
  | ({ name: "password_change" } & Proven)
  | ({ name: "verification" } & Proven)
  | ({ name: "enrolment"; isOptional: boolean; firstChannel: Channel | null } & Proven)
  | ({ name: "open_session"; accounts: Account[]; link?: WaitingLink | undefined } & Proven)
  | {
      name: "consent";
      session: Session;
      client: Client;
      request: AuthorizationRequest;
      providerAccess?: ProviderAccess | undefined;
    }
  | ConnectionStep
  /** `userId` is set if that person is kept out, and `ruleId` if an access rule does it. */
  | { name: "refused"; error: OAuthError; userId?: string; ruleId?: string | undefined }
  | { name: "done"; session: Session };

export type StepNamed<Name extends Step["name"]> = Extract<Step, { name: Name }>;

interface Situation {
  visit: Visit;
  tenant: Tenant;
  browser: Browser;
  attempt: Attempt;
  client: Client | null;
  accounts: Account[];
  demand: Demand;
}

export async function clientOf(tenant: Tenant, request: AuthorizationRequest): Promise<Client> {
  if (request.device) return requireKnownClient(tenant, request.clientId);
  return (await requireRegisteredClient(tenant, request.clientId, request.redirectUri)).client;
}

/** The client whose rules apply. */
export async function clientOfAttempt(
  tenant: Tenant,
  { request, handBack }: Attempt,
): Promise<Client | null> {
  if (request) return clientOf(tenant, request);
  if (!handBack?.clientId) return null;
  const client = await findActiveClient(tenant, handBack.clientId);
  if (!client) throw new MismatchError("client_unknown", { client_id: handBack.clientId });
  return client;
}

/**
 * The one place that decides what a sign-in needs next. A step records its result in the attempt and
 * comes back here, so no sign-in method can skip a check.
 */
export async function nextStep(visit: Visit, browser: Browser, attempt: Attempt): Promise<Step> {
  const { tenant } = visit;
  const client = await clientOfAttempt(tenant, attempt);
  const accounts = await accountsOf(tenant, browser);
  const situation = {
    visit,
    tenant,
    browser,
    attempt,
    client,
    accounts,
    demand: demandOf(tenant, client, attempt),
  };
  if (attempt.proof) return stepAfterProof(situation, attempt.proof);

  const session = sessionToUse(situation);
  if (accounts.length > 0 && (attempt.choosing || (!session && !attempt.freshAfter))) {
    return { name: "account_choice", accounts };
  }
  if (!session) return { name: "credential" };
  await slideSession(tenant, session);
  return stepWithSession(situation, session);
}

async function stepAfterProof(situation: Situation, given: Proof): Promise<Step> {
  const { tenant, browser, attempt, accounts } = situation;
  const prover = await proverOf(situation, given);
  if (!prover) return { name: "credential", lapse: "expired" };
  const { user, factors } = prover;

  // An account that is being linked may be proved in any way, since the session is then the provider's.
  const link = await linkProvedBy(tenant, attempt, given);
  const lapse = await lapseOfMethod(situation, link?.provider.slug ?? given.method, user.email);
  if (lapse) return { name: "credential", lapse };
  const { refusal, demand } = await ruling(situation, user.id);
  if (refusal) return refusal;

  let proof = given;
  const mandated = demand.mandated || prover.isMandated;
  const plan = planSecondFactor(tenant, user, factors, proof, { ...demand, mandated });
  if (plan.isDue) {
    if (!plan.isExcusable || !(await isRemembered(tenant, user, browser))) {
      if (attempt.tries >= MAX_TRIES) return { name: "credential", lapse: "exhausted" };
      const deadline = proof.sentCode?.expiresAt ?? proof.provenAt + SECOND_STEP_LIFETIME * 1000;
      if (deadline < now().getTime()) return { name: "credential", lapse: "expired" };
      return { name: "second_factor", user, proof, plan };
    }
    proof = { ...proof, secondFactor: plan.isUnenrolled ? UNENROLLED : REMEMBERED };
  }

  // After the second factor, so that a password alone changes nothing.
  if (user.requirePasswordReset) return { name: "password_change", user, proof: given };
  if (plan.mustEnrol || (proof.wantsPasskey && !hasFactor(factors))) {
    if (mustProveAddress(tenant, user)) return { name: "verification", user, proof: given };
    const firstChannel = firstChannelOf(proof.method, user);
    return { name: "enrolment", user, proof: given, isOptional: !plan.mustEnrol, firstChannel };
  }
  return { name: "open_session", user, proof: link ? withLink(proof, link) : proof, accounts, link };
}

/** What the access rules make of this person, from where this request comes. */
async function ruling(
  { visit, client, demand }: Situation,
  userId: string,
): Promise<{ demand: Demand; refusal?: Step }> {
  const { effect, ruleId } = await judgeAccess(visit.tenant, userId, client?.id, visit);
  if (effect === "allow") return { demand };
  if (effect === "require_mfa") return { demand: { ...demand, prefersAal2: true, requiresAal2: true } };
  const error = new OAuthError("access_denied", deniedByRule().message, "access_rule_denied");
  return { demand, refusal: { name: "refused", error, userId, ruleId } };
}

async function proverOf({ tenant, accounts }: Situation, proof: Proof): Promise<Prover | undefined> {
  if (proof.provenAt < ago(PROOF_LIFETIME).getTime()) return undefined;
  if (proof.sessionId && !accounts.some(({ session }) => session.id === proof.sessionId)) return undefined;
  const prover = await findProver(tenant, proof.userId);
  return prover && maySignIn(prover.user) && prover.user.epoch === proof.userEpoch ? prover : undefined;
}

/** The account that this attempt has settled on, else the one that the app asks for, else the one in use. */
function sessionToUse({ tenant, browser, attempt, client, accounts }: Situation): Session | undefined {
  const sessions = accounts.map(({ session }) => session);
  const settledId = attempt.sessionId ?? attempt.chosenSessionId;
  if (settledId) return sessions.find(({ id }) => id === settledId);

  const { expectedSubject, loginHint } = attempt.request ?? {};
  const hinted = sessions.find((session) =>
    client && expectedSubject
      ? expectedSubject === identifierFor(tenant, client, session.userId)
      : loginHint && [session.email, session.phone].includes(normalizeIdentifier(loginHint)),
  );
  return hinted ?? accounts.find(({ token }) => token === browser.sessionToken)?.session;
}

async function stepWithSession(situation: Situation, session: Session): Promise<Step> {
  const { tenant, attempt, client } = situation;
  const { request } = attempt;
  if (!isRecentEnough(session, attempt)) {
    const wantsAnotherAccount = attempt.freshAfter !== null && !request?.prompts.includes("login");
    return { name: "credential", session: wantsAnotherAccount ? undefined : session };
  }
  if (
    client &&
    request?.expectedSubject &&
    request.expectedSubject !== identifierFor(tenant, client, session.userId)
  ) {
    if (attempt.sessionId !== session.id) return { name: "credential" };
    const description = "The person who signed in is not the one in id_token_hint.";
    return { name: "refused", error: new OAuthError("login_required", description, "hinted_user_differs") };
  }

  // A provider that has gone ends no session. Only an app turns one away.
  const lapse = client && (await lapseOfMethod(situation, session.authMethod, session.email));
  if (lapse) return { name: "credential", lapse, session };
  if (client?.allowedGroups.length && !isOpenTo(client, await groupSlugsOf(session.userId))) {
    const description = "This person is in none of the groups that may use the app.";
    return {
      name: "refused",
      error: new OAuthError("access_denied", description, "not_in_allowed_group"),
      userId: session.userId,
    };
  }

  const { refusal, demand } = await ruling(situation, session.userId);
  if (refusal) return refusal;
  const stepUp = await stepUpFor({ ...situation, demand }, session);
  if (stepUp) return stepUp;

  if (client && request && attempt.consentedSessionId !== session.id) {
    const providerAccess = client.firstParty ? undefined : await newProviderAccess(tenant, attempt, session);
    if (providerAccess ?? (await needsConsent(client, session, request)))
      return { name: "consent", session, client, request, providerAccess };
  }
  return (await connectionStep(tenant, attempt, session)) ?? { name: "done", session };
}

/** What a session must add for this attempt, if anything. */
async function stepUpFor(
  { tenant, attempt, client, demand }: Situation,
  session: Session,
): Promise<Step | undefined> {
  const mustProveAgain = attempt.stepUp && attempt.sessionId !== session.id;
  const lacksAal2 = session.acr !== MULTI_FACTOR;
  const isShort = !meetsMandate(tenant, session, client) || (demand.requiresAal2 && lacksAal2);
  if (!mustProveAgain && !isShort && !(demand.prefersAal2 && lacksAal2)) return undefined;

  const factors = await factorsOf(session.userId);
  if (hasFactor(factors)) return { name: "step_up", proof: proofOfSession(session) };
  if (mustProveAgain) return { name: "credential", session };
  if (!isShort) return undefined;
  // Adding a first factor is a sensitive change, which an old session cannot make.
  return isRecentlyConfirmed(tenant, session, factors)
    ? { name: "step_up", proof: proofOfSession(session) }
    : { name: "credential", lapse: "factor", session };
}

/** Why this way to sign in does not count here, if it does not. */
async function lapseOfMethod(
  { tenant, client }: Situation,
  method: string,
  email: string | null,
): Promise<Lapse | undefined> {
  // A recovery link is the way in when the company's provider is what is broken.
  const required = method === "recovery_link" ? undefined : await requiredProviderOf(tenant, email);
  if (required && required.slug !== method) return "company";
  if (method === "password" && client?.passwordAuthEnabled === false) return "method";
  if (LOCAL_METHODS.includes(method)) return undefined;
  const isOffered =
    method === SOLANA ? offersWallet(tenant, client) : await findUsableProvider(tenant, method, client);
  return isOffered ? undefined : "provider";
}

function isRecentEnough(session: Session, { freshAfter, request, sessionId }: Attempt): boolean {
  if (freshAfter && session.authTime < freshAfter) return false;
  if (request?.maxAge === undefined) return true;
  // A sign-in made for this very request counts even for max_age=0, or it could never finish.
  const allowance = sessionId === session.id ? Math.max(request.maxAge, PROOF_LIFETIME) : request.maxAge;
  return session.authTime > ago(allowance);
}

async function needsConsent(
  client: Client,
  session: Session,
  request: AuthorizationRequest,
): Promise<boolean> {
  // Anything on a computer can pass for a public client that registered itself, so no answer is remembered for one.
  if (request.prompts.includes("consent") || client.registration) return true;
  return !client.firstParty && !(await hasConsented(client, session.userId, request));
}
