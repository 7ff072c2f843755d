import { randomUUID } from "node:crypto";
import { recordDenial } from "@/lib/access-rules/judge";
import { by } from "@/lib/audit/audit";
import { grantableScopes } from "@/lib/oauth/access/request";
import {
  authorizationError,
  type AuthorizationResponse,
  authorizationResponse,
} from "@/lib/oauth/authorize/response";
import { allowDevice, denyDevice } from "@/lib/oauth/device/answer";
import { isOAuthError, OAuthError } from "@/lib/oauth/errors";
import { issueCode } from "@/lib/oauth/tokens/code-store";
import { digest } from "@/lib/platform/crypto";
import { transaction } from "@/lib/platform/database";
import { storeProviderGrant } from "@/lib/provider-tokens/grants";
import { keepUpstreamSession } from "@/lib/providers/upstream-logout";
import { withAccountInUse } from "@/lib/sessions/accounts";
import { type Opened, openFirstSession, type Opening, openSession, stepUpSession } from "@/lib/sessions/open";
import {
  type BoundBrowser,
  type Browser,
  type Session,
  withNewState,
  withToken,
} from "@/lib/sessions/session";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import {
  type Attempt,
  completeAttempt,
  reviseProof,
  setProof,
  spendProof,
  storeAttempt,
  type StoredAttempt,
  updateAttempt,
} from "./attempt";
import { recordRefusal } from "./failures";
import { clientOf, nextStep, type Step, type StepNamed } from "./next-step";
import { completeLink } from "./pending-link";
import { authenticationOf } from "./proof";
import { sendFirstCode } from "./second-step-code";
import { sendVerificationForStep } from "./verification-request";

const STEP_PAGES = {
  account_choice: "/login/accounts",
  credential: "/login",
  second_factor: "/mfa",
  password_change: "/reset-password",
  verification: "/verify",
  enrolment: "/mfa/enroll",
  consent: "/consent",
  connect: "/login/provider",
};
type PageStep = StepNamed<keyof typeof STEP_PAGES>;

export interface Outcome {
  step: Step;
  /** Set if the person is needed. */
  attempt?: StoredAttempt;
  /** One of Portico's pages, or back to the client. */
  destination: string | AuthorizationResponse;
  /** The browser's cookies as they should be after this response. */
  browser: Browser;
}

/** Carries an attempt as far as it can go without the person. This alone opens sessions and issues codes. */
export async function advance(visit: Visit, browser: Browser, attempt: Attempt): Promise<Outcome> {
  try {
    const step = await nextStep(visit, browser, attempt);
    switch (step.name) {
      case "step_up":
        if (!(await setProof(attempt, step.proof))) return await startOver(visit, browser, attempt);
        return await advance(visit, browser, { ...attempt, proof: step.proof, tries: 0 });
      case "confirm": {
        const again = { stepUp: true, sessionId: null, chosenSessionId: step.session.id };
        if (!(await updateAttempt(attempt, again))) return await startOver(visit, browser, attempt);
        return await advance(visit, browser, { ...attempt, ...again });
      }
      case "open_session":
        return await openAndGoOn(visit, withToken(browser), attempt, step);
      case "done":
        return await finish(visit, browser, attempt, step.session);
      case "refused": {
        const { userId, ruleId, error } = step;
        const clientId = attempt.request?.clientId ?? attempt.handBack?.clientId;
        if (userId && ruleId)
          await recordDenial(by(visit, "user", userId), userId, clientId, ruleId, "sign_in");
        else if (userId) await recordRefusal(visit, userId, clientId, error.reason);
        throw error;
      }
      default:
        return await showPage(visit, withToken(browser), attempt, step);
    }
  } catch (error) {
    if (!isOAuthError(error)) throw error;
    return refuse(visit, browser, attempt, error);
  }
}

/** Ends the attempt, and tells the client why. */
export async function refuse(
  visit: Visit,
  browser: Browser,
  attempt: Attempt,
  error: OAuthError,
): Promise<Outcome> {
  const { request } = attempt;
  const client = request && (await clientOf(visit.tenant, request));
  await completeAttempt(attempt);
  if (client && request.device) {
    return {
      step: { name: "refused", error },
      destination: await denyDevice(visit.tenant, client, request.device.id),
      browser,
    };
  }
  const destination = request
    ? authorizationError(visit, browser, request, error)
    : (attempt.handBack?.canceled ??
      tenantUrl(visit.tenant, error.reason === "access_rule_denied" ? "/login/denied" : "/"));
  return { step: { name: "refused", error }, destination, browser };
}

/** The only address that leads on from a step. It can issue a code, so only a navigation may reach it. */
export function continueUrl(tenant: Tenant, attemptId: string): string {
  return tenantUrl(tenant, "/login/continue", { attempt: attemptId });
}

/** Leads to a provider: the one that is named, or else the one that the attempt's next step needs. */
export function providerStartUrl(tenant: Tenant, attemptId: string | undefined, provider?: string): string {
  return tenantUrl(tenant, "/login/provider/start", { attempt: attemptId, provider });
}

/** Another request has used the attempt meanwhile. The login page finds out what became of it. */
function startOver(visit: Visit, browser: Browser, attempt: Attempt): Promise<Outcome> {
  return showPage(visit, withToken(browser), attempt, { name: "credential" });
}

/** Without a transaction, so that sign-ins share statements. If it fails half way, the person signs in again. */
async function openAlone(visit: Visit, attempt: Attempt, opening: Opening): Promise<Opened | undefined> {
  if (!(await spendProof(attempt, opening.id))) return undefined;
  return (await openFirstSession(visit, opening)) ?? transaction((tx) => openSession(tx, visit, opening));
}

function openWithChanges(
  visit: Visit,
  attempt: Attempt,
  opening: Opening,
  { proof, link }: StepNamed<"open_session">,
): Promise<Opened | undefined> {
  return transaction(async (tx) => {
    if (!(await reviseProof(attempt, null, tx))) return undefined;
    if (link) await completeLink(tx, visit, link, proof);
    const session = proof.sessionId
      ? await stepUpSession(tx, visit, proof.sessionId, opening)
      : await openSession(tx, visit, opening);
    if (session && proof.upstream) await keepUpstreamSession(tx, visit.tenant, session.id, proof.upstream);
    await updateAttempt(attempt, { sessionId: session?.id, pendingLink: null }, tx);
    return session;
  });
}

async function openAndGoOn(
  visit: Visit,
  browser: BoundBrowser,
  attempt: Attempt,
  step: StepNamed<"open_session">,
): Promise<Outcome> {
  const { user, proof, accounts, link } = step;
  const opening = {
    id: randomUUID(),
    user,
    authentication: authenticationOf(proof),
    browserDigest: digest(browser.tokens[0]),
    accounts,
    clientId: attempt.request?.clientId,
  };
  const changesNothingElse = accounts.length === 0 && !link && !proof.upstream;
  const opened = changesNothingElse
    ? await openAlone(visit, attempt, opening)
    : await openWithChanges(visit, attempt, opening, step);
  if (!opened) return startOver(visit, browser, attempt);
  const progress = { proof: null, pendingLink: null, sessionId: opened.id, choosing: false };
  const signedIn = withAccountInUse(browser, opened.token, opened.others);
  // A step-up or a renewal changes nothing for the apps that watch the session.
  const isNew = !accounts.some(({ session }) => session.id === opened.id);
  return advance(visit, isNew ? withNewState(signedIn) : signedIn, { ...attempt, ...progress });
}

async function showPage(
  visit: Visit,
  browser: BoundBrowser,
  given: Attempt,
  step: PageStep,
): Promise<Outcome> {
  const { request } = given;
  if (request?.prompts.includes("none")) {
    throw new OAuthError(
      step.name === "consent" || step.name === "connect" ? "consent_required" : "login_required",
      "The request needs the person, and prompt=none forbids a page.",
      `needs_${step.name}`,
    );
  }
  const attempt = await storeAttempt(visit, given, browser.tokens[0]);
  if (step.name === "second_factor") await sendFirstCode(visit, attempt, step);
  if (step.name === "verification") await sendVerificationForStep(visit, browser, attempt, step.user);

  const destination = tenantUrl(visit.tenant, STEP_PAGES[step.name], {
    attempt: attempt.id,
    // Lets the page lead back to the app even when the attempt is long gone.
    client_slug: request ? (await clientOf(visit.tenant, request)).slug : undefined,
  });
  return { step, attempt, destination, browser };
}

async function finish(visit: Visit, browser: Browser, attempt: Attempt, session: Session): Promise<Outcome> {
  const { request } = attempt;
  const step = { name: "done", session } as const;
  if (!(await completeAttempt(attempt))) return startOver(visit, browser, attempt);
  if (attempt.connected) await storeProviderGrant(visit, session.userId, attempt.connected);
  if (!request)
    return {
      step,
      destination: attempt.handBack?.done ?? tenantUrl(visit.tenant, attempt.returnTo ?? "/"),
      browser,
    };

  const client = await clientOf(visit.tenant, request);
  const granted = { ...request, scopes: grantableScopes(client, request.scopes) };
  if (request.device)
    return {
      step,
      destination: await allowDevice(visit, client, session, request.device.id, granted),
      browser,
    };
  const code = await issueCode(visit, client, session, granted);
  // A session may be older than the cookie that holds the state.
  const after = browser.state ? browser : withNewState(browser);
  return { step, destination: authorizationResponse(visit, after, request, { code }), browser: after };
}
