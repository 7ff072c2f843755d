import { ago } from "@/lib/platform/clock";
import type { Transaction } from "@/lib/platform/database";
import { unauthenticated } from "@/lib/platform/errors";
import type { UpstreamAccount } from "@/lib/providers/account";
import { linkAccount } from "@/lib/providers/identities";
import { findUsableProvider } from "@/lib/providers/provider";
import type { UpstreamSignIn } from "@/lib/providers/upstream-logout";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { lockUser } from "@/lib/users/directory";
import type { Attempt } from "./attempt";
import { FEDERATED_AMR, type Proof, PROOF_LIFETIME } from "./proof";

/**
 * An account at a provider that has the address of one here. It is linked when that person's session opens, so only
 * after every step that their sign-in takes. Stored with an attempt, so its fields may only ever be added to.
 */
export interface PendingLink {
  userId: string;
  providerId: string;
  account: UpstreamAccount;
  upstream?: UpstreamSignIn | undefined;
  /** The matching address, for the login page to fill in. */
  address: string;
  /** In milliseconds since 1970. */
  provenAt: number;
}

export async function waitingLink(tenant: Tenant, { pendingLink }: Attempt) {
  if (!pendingLink || pendingLink.provenAt < ago(PROOF_LIFETIME).getTime()) return undefined;
  const provider = await findUsableProvider(tenant, pendingLink.providerId);
  return provider && { ...pendingLink, provider };
}
export type WaitingLink = NonNullable<Awaited<ReturnType<typeof waitingLink>>>;

/** A session that was open before proves nothing new. */
export async function linkProvedBy(
  tenant: Tenant,
  attempt: Attempt,
  proof: Proof,
): Promise<WaitingLink | undefined> {
  const link = await waitingLink(tenant, attempt);
  return link?.userId === proof.userId && !proof.sessionId ? link : undefined;
}

/** The person has now signed in both ways, and the provider is the one that they chose. */
export function withLink(proof: Proof, { provider, upstream }: WaitingLink): Proof {
  return { ...proof, method: provider.slug, amr: [...new Set([...FEDERATED_AMR, ...proof.amr])], upstream };
}

export async function completeLink(
  tx: Transaction,
  visit: Visit,
  { userId, provider, account }: WaitingLink,
  proof: Proof,
): Promise<void> {
  const user = await lockUser(tx, visit.tenant, userId);
  if (user?.epoch !== proof.userEpoch) throw unauthenticated();
  await linkAccount(tx, visit, user, provider, account);
}
