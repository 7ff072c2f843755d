import type { AuthorizationRequest } from "@/lib/oauth/authorize/request";
import { DAY, fromNow, MINUTE, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import { db, jsonOrNull, sweep, type Transaction } from "@/lib/platform/database";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import type { Browser } from "@/lib/sessions/session";
import type { Tenant, Visit } from "@/lib/tenants/tenant";

/** Long enough for a sign-in page that was left open over a weekend. */
const ATTEMPT_LIFETIME = 3 * DAY;

/** What a sign-in method has established. It is no session yet. */
export interface Proof {
  userId: string;
  userEpoch: number;
  method: "password" | "recovery_link";
  /** RFC 8176. */
  amr: string[];
  /** In milliseconds since 1970. */
  provenAt: number;
}

export function proofOf(user: { id: string; epoch: number }, method: Proof["method"], amr: string[]): Proof {
  return { userId: user.id, userEpoch: user.epoch, method, amr, provenAt: now().getTime() };
}

interface Progress {
  freshAfter: Date | null;
  proof: Proof | null;
  sessionId: string | null;
  consentedSessionId: string | null;
  completedAt: Date | null;
}

export interface Attempt extends Progress {
  /** Null until the attempt needs a page. A silent sign-in is never stored. */
  id: string | null;
  request: AuthorizationRequest | null;
  returnTo: string | null;
}

export type StoredAttempt = Attempt & { id: string };

const newAttempts = defineRateLimit("new-attempts", { limit: 600, seconds: MINUTE });

export function newAttempt(start: Partial<Omit<Attempt, "id">>): Attempt {
  const blank = { request: null, returnTo: null, freshAfter: null, proof: null, sessionId: null };
  return { ...blank, consentedSessionId: null, completedAt: null, ...start, id: null };
}

export function attemptFor(request: AuthorizationRequest): Attempt {
  // With one account a browser, the way to select another is the login page.
  const mustSignIn = request.prompts.includes("login") || request.prompts.includes("select_account");
  return newAttempt({ request, freshAfter: mustSignIn ? now() : null });
}

/** Only Portico's own pages, so that the login page cannot be made to redirect elsewhere. */
export function safeReturnTo(path: string | undefined): string | undefined {
  return path && /^\/(admin|account)([/?][\x21-\x7e]{0,1000})?$/.test(path) ? path : undefined;
}

export async function storeAttempt(visit: Visit, attempt: Attempt, browserToken: string): Promise<string> {
  await newAttempts.spend([visit.tenant.id, addressBucket(visit.address)]);
  const id = randomToken(16);
  await db().signInAttempt.create({
    data: {
      ...attempt,
      id,
      tenantId: visit.tenant.id,
      browserDigest: digest(browserToken),
      request: jsonOrNull(attempt.request),
      proof: jsonOrNull(attempt.proof),
      expiresAt: fromNow(ATTEMPT_LIFETIME),
    },
  });
  return id;
}

export type AttemptLookup =
  | { state: "open" | "completed"; attempt: StoredAttempt }
  | { state: "expired" | "other_browser"; attempt?: undefined };

export async function findAttempt(tenant: Tenant, browser: Browser, id: string): Promise<AttemptLookup> {
  const row = await db().signInAttempt.findFirst({
    where: { id, tenantId: tenant.id, expiresAt: { gt: now() } },
  });
  if (!row) return { state: "expired" };
  if (!browser.tokens.map(digest).includes(row.browserDigest)) return { state: "other_browser" };
  const attempt = {
    ...row,
    request: row.request as AuthorizationRequest | null,
    proof: row.proof as Proof | null,
  };
  return { state: row.completedAt ? "completed" : "open", attempt };
}

/** False if the attempt was completed, or had its proof spent, since it was read. */
export async function updateAttempt(attempt: Attempt, changes: Partial<Progress>, tx?: Transaction) {
  if (attempt.id === null) return true;
  const spentProof = changes.proof === null ? attempt.proof : null;
  const { count } = await (tx?.db ?? db()).signInAttempt.updateMany({
    where: {
      id: attempt.id,
      completedAt: null,
      proof: spentProof ? { path: ["provenAt"], equals: spentProof.provenAt } : undefined,
    },
    data: { ...changes, proof: jsonOrNull(changes.proof) },
  });
  return count === 1;
}

export function sweepAttempts(): Promise<void> {
  return sweep("sign_in_attempts", `"expiresAt" < $1`, now());
}
