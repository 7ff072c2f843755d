import { MAX_TRIES } from "@/lib/links/codes";
import type { AuthorizationRequest } from "@/lib/oauth/authorize/request";
import { ago, DAY, fromNow, MINUTE, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import { db, type Row, sweep, type Transaction } from "@/lib/platform/database";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit, spendInOrder } from "@/lib/platform/rate-limit";
import type { Connected, Connection } from "@/lib/provider-tokens/connection";
import { type Browser, isSameBrowser } from "@/lib/sessions/session";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { insertAttemptRow, selectAttemptRow, updateAttemptRow } from "./attempt-store";
import type { PendingLink } from "./pending-link";
import { type Proof, PROOF_LIFETIME } from "./proof";

/** Long enough for a sign-in page that was left open over a weekend. */
const ATTEMPT_LIFETIME = 3 * DAY;

/** Where a sign-in without an authorization request ends, if not at `returnTo`. Both have been checked. */
export interface HandBack {
  done: string;
  canceled: string;
  /** The client that asked, if one did. */
  clientId?: string | undefined;
}

export interface Progress {
  returnTo: string | null;
  handBack: HandBack | null;
  stepUp: boolean;
  connected: Connected | null;
  pendingLink: PendingLink | null;
  freshAfter: Date | null;
  proof: Proof | null;
  tries: number;
  mfaTokenDigest: string | null;
  choosing: boolean;
  chosenSessionId: string | null;
  sessionId: string | null;
  consentedSessionId: string | null;
  completedAt: Date | null;
}

export interface Attempt extends Progress {
  /** Null until the attempt needs a page. A silent sign-in is never stored. */
  id: string | null;
  request: AuthorizationRequest | null;
  connection: Connection | null;
}

export type StoredAttempt = Attempt & { id: string };

const BLANK: Omit<Attempt, "id"> = {
  request: null,
  returnTo: null,
  handBack: null,
  connection: null,
  connected: null,
  pendingLink: null,
  stepUp: false,
  freshAfter: null,
  proof: null,
  tries: 0,
  mfaTokenDigest: null,
  choosing: false,
  chosenSessionId: null,
  sessionId: null,
  consentedSessionId: null,
  completedAt: null,
};

const newAttempts = defineRateLimit("new-attempts", { limit: 600, seconds: MINUTE });

export function newAttempt(start: Partial<Omit<Attempt, "id">>): Attempt {
  return { ...BLANK, ...start, id: null };
}

export function attemptFor(request: AuthorizationRequest, connection: Connection | null): Attempt {
  const { prompts } = request;
  return newAttempt({
    request,
    connection,
    freshAfter: prompts.includes("login") ? now() : null,
    choosing: prompts.includes("select_account"),
  });
}

/** Only Portico's own pages, so that the login page cannot be made to redirect elsewhere. */
export function safeReturnTo(path: string | null | undefined): string | undefined {
  return path && /^\/(admin|account|invite|mfa\/enroll)([/?][\x21-\x7e]{0,1000})?$/.test(path)
    ? path
    : undefined;
}

export async function storeAttempt(
  visit: Visit,
  attempt: Attempt,
  browserToken: string,
): Promise<StoredAttempt> {
  if (attempt.id !== null) return { ...attempt, id: attempt.id };
  await spendInOrder(newAttempts.oneUse([visit.tenant.id, addressBucket(visit.address)]));
  const id = randomToken(16);
  await insertAttemptRow({
    ...attempt,
    id,
    tenantId: visit.tenant.id,
    browserDigest: digest(browserToken),
    createdAt: now(),
    expiresAt: fromNow(ATTEMPT_LIFETIME),
  });
  return { ...attempt, id };
}

/** Only this file writes the JSON columns, from these same types. */
function toAttempt(row: Row.SignInAttempt): StoredAttempt {
  return row as unknown as StoredAttempt;
}

export type AttemptLookup =
  | { state: "open" | "completed"; attempt: StoredAttempt }
  | { state: "expired" | "other_browser"; attempt?: undefined };

export async function findAttempt(tenant: Tenant, browser: Browser, id: string): Promise<AttemptLookup> {
  const row = await selectAttemptRow({ tenantId: tenant.id, id });
  if (!row) return { state: "expired" };
  if (!isSameBrowser(browser, row.browserDigest)) return { state: "other_browser" };
  return { state: row.completedAt ? "completed" : "open", attempt: toAttempt(row) };
}

function openAttempts(tenant: Tenant) {
  return { tenantId: tenant.id, completedAt: null, expiresAt: { gt: now() } };
}

/** The sign-in that this browser last began through the JSON API, or for one of Portico's own pages. */
export async function latestOwnAttempt(tenant: Tenant, browser: Browser): Promise<StoredAttempt | undefined> {
  const row = await db().signInAttempt.findFirst({
    where: {
      ...openAttempts(tenant),
      browserDigest: { in: browser.tokens.map(digest) },
      createdAt: { gt: ago(PROOF_LIFETIME) },
    },
    orderBy: { createdAt: "desc" },
  });
  return row?.proof && !row.request ? toAttempt(row) : undefined;
}

/** A token that stands for the attempt in the JSON API, in place of any earlier one. */
export async function issueMfaToken(attempt: StoredAttempt): Promise<string> {
  const token = randomToken();
  await db().signInAttempt.update({ where: { id: attempt.id }, data: { mfaTokenDigest: digest(token) } });
  return token;
}

/** The token is enough, so the attempt moves to the browser that holds it. */
export async function takeAttemptByMfaToken(tenant: Tenant, token: string, browserToken: string) {
  const [row] = await db().signInAttempt.updateManyAndReturn({
    where: { ...openAttempts(tenant), mfaTokenDigest: digest(token) },
    data: { browserDigest: digest(browserToken) },
  });
  return row && toAttempt(row);
}

/** False if the attempt was completed since it was read. */
export async function updateAttempt(attempt: Attempt, changes: Partial<Progress>, tx?: Transaction) {
  return attempt.id === null || updateAttemptRow({ id: attempt.id, changes }, tx);
}

export const FRESH_STEPS = { tries: 0, mfaTokenDigest: null, choosing: false };

/** Begins the steps anew, for whoever this proof names. */
export function setProof(attempt: Attempt, proof: Proof): Promise<boolean> {
  return updateAttempt(attempt, { ...FRESH_STEPS, proof });
}

/** Nothing of a provider's is kept past the end. False if another request got there first. */
export function completeAttempt(attempt: Attempt): Promise<boolean> {
  return updateAttempt(attempt, { completedAt: now(), connected: null, pendingLink: null });
}

async function updateIfSameProof({ id, proof }: Attempt, changes: Partial<Progress>, tx?: Transaction) {
  return id === null || updateAttemptRow({ id, ifProof: { ...proof }, changes }, tx);
}

/** Builds on the proof as it was read, or drops it. False if another request got there first. */
export function reviseProof(attempt: Attempt, proof: Proof | null, tx?: Transaction): Promise<boolean> {
  return updateIfSameProof(attempt, { proof }, tx);
}

/** Trades the proof as it was read for this session. False if another request got there first. */
export function spendProof(attempt: Attempt, sessionId: string): Promise<boolean> {
  return updateIfSameProof(attempt, { proof: null, pendingLink: null, sessionId });
}

/** Counts an answer to the second step before it is checked. False if none is left. */
export async function spendTry(attempt: StoredAttempt): Promise<boolean> {
  const { count } = await db().signInAttempt.updateMany({
    where: { id: attempt.id, tries: { lt: MAX_TRIES } },
    data: { tries: { increment: 1 } },
  });
  return count === 1;
}

export function sweepAttempts(): Promise<void> {
  return sweep("sign_in_attempts", `"expiresAt" < $1`, now());
}
