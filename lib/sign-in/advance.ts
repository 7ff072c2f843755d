import { grantableScopes } from "@/lib/oauth/authorize/request";
import {
  authorizationError,
  type AuthorizationResponse,
  authorizationResponse,
} from "@/lib/oauth/authorize/response";
import { isOAuthError, OAuthError } from "@/lib/oauth/errors";
import { SINGLE_FACTOR } from "@/lib/oauth/tokens/claims";
import { issueCode } from "@/lib/oauth/tokens/code-store";
import { now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import { transaction } from "@/lib/platform/database";
import { openSession } from "@/lib/sessions/open";
import type { Browser, Session } from "@/lib/sessions/session";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { type Attempt, storeAttempt, updateAttempt } from "./attempt";
import { clientOf, nextStep, type Step } from "./next-step";

const STEP_PAGES = { credential: "/login", password_change: "/reset-password", consent: "/consent" };
type PageStep = keyof typeof STEP_PAGES;

export interface Outcome {
  step: Step["name"];
  /** One of Portico's pages, or back to the client. */
  destination: string | AuthorizationResponse;
  /** The browser's cookies as they should be after this response. */
  browser: Browser;
}

/** Carries an attempt as far as it can go without the person. This alone opens sessions and issues codes. */
export async function advance(visit: Visit, browser: Browser, attempt: Attempt): Promise<Outcome> {
  try {
    const step = await nextStep(visit.tenant, browser, attempt);
    switch (step.name) {
      case "open_session":
        return await openAndGoOn(visit, withToken(browser), attempt, step);
      case "done":
        return await finish(visit, browser, attempt, step.session);
      case "refused":
        throw step.error;
      default:
        return await showPage(visit, withToken(browser), attempt, step.name);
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
  if (request) await clientOf(visit.tenant, request);
  await updateAttempt(attempt, { completedAt: now() });
  const destination = request ? authorizationError(visit, request, error) : tenantUrl(visit.tenant, "/");
  return { step: "refused", destination, browser };
}

/** The only address that leads on from a step. It can issue a code, so only a navigation may reach it. */
export function continueUrl(tenant: Tenant, attemptId: string): string {
  return tenantUrl(tenant, "/login/continue", { attempt: attemptId });
}

type BoundBrowser = Browser & { tokens: [string, ...string[]] };

function withToken(browser: Browser): BoundBrowser {
  const [token = randomToken(), ...others] = browser.tokens;
  return { ...browser, tokens: [token, ...others] };
}

async function openAndGoOn(
  visit: Visit,
  browser: BoundBrowser,
  attempt: Attempt,
  { user, proof, session: previous }: Extract<Step, { name: "open_session" }>,
): Promise<Outcome> {
  const opened = await transaction(async (tx) => {
    if (!(await updateAttempt(attempt, { proof: null }, tx))) return undefined;
    const session = await openSession(tx, visit, {
      user,
      authentication: {
        authTime: new Date(proof.provenAt),
        authMethod: proof.method,
        acr: SINGLE_FACTOR,
        amr: proof.amr,
      },
      browserDigest: digest(browser.tokens[0]),
      previous,
      clientId: attempt.request?.clientId,
    });
    await updateAttempt(attempt, { sessionId: session.id }, tx);
    return session;
  });
  if (!opened) return showPage(visit, browser, attempt, "credential");
  return advance(
    visit,
    { ...browser, sessionToken: opened.token },
    { ...attempt, proof: null, sessionId: opened.id },
  );
}

async function showPage(
  visit: Visit,
  browser: BoundBrowser,
  attempt: Attempt,
  step: PageStep,
): Promise<Outcome> {
  const { request } = attempt;
  if (request?.prompts.includes("none")) {
    const code = step === "consent" ? "consent_required" : "login_required";
    throw new OAuthError(
      code,
      "The request needs the person, and prompt=none forbids a page.",
      `needs_${step}`,
    );
  }
  const destination = tenantUrl(visit.tenant, STEP_PAGES[step], {
    attempt: attempt.id ?? (await storeAttempt(visit, attempt, browser.tokens[0])),
    // Lets the page lead back to the app even when the attempt is long gone.
    client_slug: request ? (await clientOf(visit.tenant, request)).slug : undefined,
  });
  return { step, destination, browser };
}

async function finish(visit: Visit, browser: Browser, attempt: Attempt, session: Session): Promise<Outcome> {
  const { request } = attempt;
  if (!(await updateAttempt(attempt, { completedAt: now() }))) {
    return showPage(visit, withToken(browser), attempt, "credential");
  }
  if (!request)
    return { step: "done", destination: tenantUrl(visit.tenant, attempt.returnTo ?? "/"), browser };

  const client = await clientOf(visit.tenant, request);
  const code = await issueCode(visit, client, session, {
    ...request,
    scopes: grantableScopes(client, request.scopes),
  });
  return { step: "done", destination: authorizationResponse(visit, request, { code }), browser };
}
