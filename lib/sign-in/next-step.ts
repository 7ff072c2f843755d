import type { Client } from "@/lib/clients/client";
import { hasConsented } from "@/lib/oauth/authorize/consent";
import { type AuthorizationRequest, requireRegisteredClient } from "@/lib/oauth/authorize/request";
import { OAuthError } from "@/lib/oauth/errors";
import { identifierFor } from "@/lib/oauth/tokens/subject";
import { ago, MINUTE } from "@/lib/platform/clock";
import { type Browser, currentSession, type Session } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";
import { findUser, type User } from "@/lib/users/directory";
import type { Attempt, Proof } from "./attempt";

/** How long the steps after the first may take before the person must start over. */
const PROOF_LIFETIME = 15 * MINUTE;

export type Step =
  | { name: "credential"; session?: Session }
  | { name: "password_change"; user: User; proof: Proof }
  | { name: "open_session"; user: User; proof: Proof; session?: Session }
  | { name: "consent"; session: Session; client: Client; request: AuthorizationRequest }
  | { name: "refused"; error: OAuthError }
  | { name: "done"; session: Session };

export function clientOf(tenant: Tenant, request: AuthorizationRequest): Promise<Client> {
  return requireRegisteredClient(tenant, request.clientId, request.redirectUri).then(({ client }) => client);
}

/**
 * The one place that decides what a sign-in needs next. A step records its result in the attempt and
 * comes back here, so no sign-in method can skip a check.
 */
export async function nextStep(tenant: Tenant, browser: Browser, attempt: Attempt): Promise<Step> {
  const { proof, request } = attempt;
  const client = request && (await clientOf(tenant, request));
  const session = await currentSession(tenant, browser);

  if (proof) {
    const user = await provenUser(tenant, proof);
    if (!user) return { name: "credential", session };
    if (user.requirePasswordReset) return { name: "password_change", user, proof };
    return { name: "open_session", user, proof, session };
  }

  if (!session || !isRecentEnough(session, attempt)) return { name: "credential", session };
  if (!request || !client) return { name: "done", session };

  if (request.expectedSubject && request.expectedSubject !== identifierFor(tenant, client, session.userId)) {
    if (attempt.sessionId !== session.id) return { name: "credential" };
    const description = "The person who signed in is not the one in id_token_hint.";
    return { name: "refused", error: new OAuthError("login_required", description, "hinted_user_differs") };
  }
  if (attempt.consentedSessionId !== session.id && (await needsConsent(client, session, request))) {
    return { name: "consent", session, client, request };
  }
  return { name: "done", session };
}

async function provenUser(tenant: Tenant, proof: Proof): Promise<User | undefined> {
  if (proof.provenAt < ago(PROOF_LIFETIME).getTime()) return undefined;
  const user = await findUser(tenant, proof.userId);
  return user?.isActive && user.epoch === proof.userEpoch ? user : undefined;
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
  if (request.prompts.includes("consent")) return true;
  return !client.firstParty && !(await hasConsented(client, session.userId, request.scopes));
}
