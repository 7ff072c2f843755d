import { by, type Source } from "@/lib/audit/audit";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, unauthenticated } from "@/lib/platform/errors";
import { meetsMandate } from "@/lib/sessions/assurance";
import { type Browser, currentSession, peekSession, type Session } from "@/lib/sessions/session";
import { lockDirectory, type Tenant, type Visit } from "@/lib/tenants/tenant";
import { findUser, lockUser, maySignIn, type User, viewUser } from "./directory";
import type { UserView } from "./schema";

/** A person who acts on their own account. Domain functions look no further than `user`. */
export interface Self extends Source {
  user: User;
}

export interface SignedIn extends Self {
  session: Session;
}

/** The person signed in to this browser, who needs no permission to see their own account. */
export async function signedInUser(tenant: Tenant, browser: Browser): Promise<UserView | undefined> {
  const session = await peekSession(tenant, browser);
  const user = session && (await findUser(tenant, session.userId));
  return user ? viewUser(user) : undefined;
}

/** Also gives a session that falls short of a mandate, which is good only for meeting it. */
export async function findSignedIn(visit: Visit, browser: Browser): Promise<SignedIn | undefined> {
  const session = await currentSession(visit.tenant, browser);
  const user = session && (await findUser(visit.tenant, session.userId));
  return user?.epoch === session?.userEpoch && session && user
    ? { ...by(visit, "user", user.id), user, session }
    : undefined;
}

export function requireMandateMet(tenant: Tenant, session: Session): void {
  if (meetsMandate(tenant, session)) return;
  const message = "A second factor is now required. Step this session up, or sign in again.";
  throw new DomainError(403, "mfa_enrollment_required", message);
}

export async function requireSignedIn(visit: Visit, browser: Browser): Promise<SignedIn> {
  const self = await findSignedIn(visit, browser);
  if (!self) throw unauthenticated();
  requireMandateMet(visit.tenant, self.session);
  return self;
}

/**
 * A person's changes to their account take turns, and none gets through once they have been signed out of it.
 * `work` gets the account as it is now. Set `directory` for a change that other accounts can conflict with.
 */
export function changeOwnAccount<Result>(
  self: Self,
  work: (tx: Transaction, user: User) => Promise<Result>,
  { directory = false } = {},
): Promise<Result> {
  return transaction(async (tx) => {
    if (directory) await lockDirectory(tx, self.tenant);
    const user = await lockUser(tx, self.tenant, self.user.id);
    if (!user || !maySignIn(user) || user.epoch !== self.user.epoch) throw unauthenticated();
    return work(tx, user);
  });
}
