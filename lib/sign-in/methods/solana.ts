// Sign In With Solana: a wallet signs a message that names this site and a nonce of one use.

import { createPublicKey, verify } from "node:crypto";
import { base58 } from "@scure/base";
import { z } from "zod";
import type { Client } from "@/lib/clients/client";
import { createLink, findLink, spendLink } from "@/lib/links/links";
import { fromNow, MINUTE, now } from "@/lib/platform/clock";
import { randomText } from "@/lib/platform/crypto";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, isDomainError } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit, type LimitKey } from "@/lib/platform/rate-limit";
import { linkIdentity, lockIdentity, WALLET } from "@/lib/providers/identities";
import { offersWallet } from "@/lib/providers/provider";
import { SOLANA } from "@/lib/sessions/assurance";
import { lockDirectory, type Tenant, type Visit } from "@/lib/tenants/tenant";
import { ChosenUsername, requireAllowedUsername, requireFreeUsername } from "@/lib/users/usernames";
import { recordFailure, requireGoodStanding } from "../failures";
import { createNewcomer } from "../newcomer";
import { type Proof, proofOf } from "../proof";
import { allowsSignUp, requireSignUpAllowed } from "../registration";

const CHALLENGE_LIFETIME = 15 * MINUTE;
const challenges = defineRateLimit("wallet-challenges", { limit: 60, seconds: MINUTE });
// A signature cannot be guessed. This bounds what failures can write to the audit log.
const failures = defineRateLimit("wallet-failures", { limit: 100, seconds: 15 * MINUTE });

function isPublicKey(address: string): boolean {
  return /^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(address) && base58.decode(address).length === 32;
}

const WalletAddress = z.string().trim().refine(isPublicKey, "Give a Solana address, in base58.");
/** Without an address, the wallet asks the person which to use. */
export const WalletChallengeRequest = z.object({
  address: WalletAddress.optional(),
  username: ChosenUsername.optional(),
});

/** The input of the wallet standard's `solana:signIn`. */
export const WalletChallenge = z.object({
  domain: z.string(),
  address: z.string().optional(),
  statement: z.string(),
  uri: z.string(),
  version: z.string(),
  nonce: z.string(),
  issuedAt: z.string(),
  expirationTime: z.string(),
});
export type WalletChallenge = z.output<typeof WalletChallenge>;

/** Its output, with the bytes in base64. */
export const WalletOutput = z.object({
  account: z.object({ address: WalletAddress }),
  signature: z.string().max(200),
  signedMessage: z.string().max(4000),
});
export type WalletOutput = z.output<typeof WalletOutput>;

/** Stored with the nonce, so its fields may only ever be added to. */
interface StoredChallenge {
  input: WalletChallenge;
  username?: string | undefined;
}

function requireWalletOffered(tenant: Tenant, client?: Client): void {
  if (!offersWallet(tenant, client))
    throw new DomainError(403, "solana_disabled", "Signing in with a wallet is switched off here.");
}

export async function createWalletChallenge(
  visit: Visit,
  { address, username }: z.output<typeof WalletChallengeRequest>,
): Promise<WalletChallenge> {
  const { tenant } = visit;
  requireWalletOffered(tenant);
  await challenges.spend([tenant.id, addressBucket(visit.address)]);
  if (username) requireAllowedUsername(tenant, username);
  const input = {
    domain: new URL(tenant.issuer).host,
    address,
    // The message's grammar allows one line of ASCII here, and only letters and digits in the nonce.
    statement: "Sign in. This makes no transaction and costs nothing.",
    uri: tenant.issuer,
    version: "1",
    nonce: randomText(32, "0123456789abcdef"),
    issuedAt: now().toISOString(),
    expirationTime: fromNow(CHALLENGE_LIFETIME).toISOString(),
  };
  const data: StoredChallenge = { input, username };
  await transaction((tx) =>
    createLink(tx, tenant, { purpose: "wallet", lifetime: CHALLENGE_LIFETIME, token: input.nonce, data }),
  );
  return input;
}

/** The text that a wallet makes of a challenge. Comparing it whole leaves no field unchecked. */
function messageFor(input: WalletChallenge, address: string): string {
  return [
    `${input.domain} wants you to sign in with your Solana account:`,
    input.address ?? address,
    "",
    input.statement,
    "",
    `URI: ${input.uri}`,
    `Version: ${input.version}`,
    `Nonce: ${input.nonce}`,
    `Issued At: ${input.issuedAt}`,
    `Expiration Time: ${input.expirationTime}`,
  ].join("\n");
}

function isSignedBy(address: string, message: Buffer, signature: string): boolean {
  const x = Buffer.from(base58.decode(address)).toString("base64url");
  const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });
  return verify(null, message, key, Buffer.from(signature, "base64"));
}

/** Spends the challenge, and gives the address that signed it. */
export async function spendWalletChallenge(
  visit: Visit,
  { account: { address }, signature, signedMessage }: WalletOutput,
  client?: Client,
) {
  const { tenant } = visit;
  requireWalletOffered(tenant, client);
  const limitKey: LimitKey = [tenant.id, addressBucket(visit.address)];
  await failures.spend(limitKey);
  const refuse = async (reason: string) => {
    await recordFailure(visit, undefined, SOLANA, reason);
    return new DomainError(
      401,
      "invalid_signature",
      "The signature is wrong, or its challenge has expired or been used.",
    );
  };

  const message = Buffer.from(signedMessage, "base64");
  const link = await findLink(tenant, "wallet", /^Nonce: (\w+)$/m.exec(message.toString())?.[1] ?? "");
  if (!link) throw await refuse("challenge_unknown");
  const { input, username } = link.data as unknown as StoredChallenge;
  if ((input.address ?? address) !== address || !message.equals(Buffer.from(messageFor(input, address))))
    throw await refuse("message_differs");
  if (!isSignedBy(address, message, signature)) throw await refuse("signature_invalid");
  await transaction((tx) => spendLink(tx, link)).catch(async (error: unknown) => {
    throw isDomainError(error) ? await refuse("challenge_unknown") : error;
  });
  await failures.refund(limitKey);
  return { address, username };
}

/** A wallet that nobody has linked gets an account of its own, where sign-up is open. */
export async function proveWallet(visit: Visit, output: WalletOutput, client?: Client): Promise<Proof> {
  const { tenant } = visit;
  const { address, username } = await spendWalletChallenge(visit, output, client);
  async function holderIn(tx: Transaction) {
    const linked = await lockIdentity(tx, tenant, SOLANA, address);
    if (linked)
      await tx.db.identity.update({ where: { id: linked.identity.id }, data: { lastUsedAt: now() } });
    return linked?.user;
  }
  async function signUp(tx: Transaction) {
    await lockDirectory(tx, tenant);
    const holder = await holderIn(tx);
    if (holder) return holder;
    if (username) await requireFreeUsername(tenant, username, undefined, tx);
    const suggested = username ?? `u_${address.slice(0, 4).toLowerCase()}`;
    const user = await createNewcomer(tx, visit, {
      emailVerified: false,
      username: suggested,
      origin: { via: "wallet" },
    });
    await linkIdentity(tx, visit, user, WALLET, address, { isNewUser: true });
    return user;
  }

  let user = await transaction(holderIn);
  if (!user && !allowsSignUp(tenant, client)) {
    await recordFailure(visit, undefined, SOLANA, "unknown_user");
    requireSignUpAllowed(tenant, client);
  }
  user ??= await transaction(signUp);
  await requireGoodStanding(visit, user, SOLANA);
  return proofOf(user, SOLANA);
}
