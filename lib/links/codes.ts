// Six digits that stand for a link, for someone who reads the message on another device.
import { z } from "zod";
import { DAY, MINUTE } from "@/lib/platform/clock";
import { randomText, sameDigest } from "@/lib/platform/crypto";
import { db, type Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit, type LimitKey } from "@/lib/platform/rate-limit";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { createLink, type Link, type NewLink, type Purpose, requireLink, usableLinks } from "./links";

export const CODE_LENGTH = 6;
export const MAX_TRIES = 5;

// Across codes, so that asking for new ones buys no more guesses.
const guessBurst = defineRateLimit("code-burst", { limit: 10, seconds: 15 * MINUTE });
const guessesADay = defineRateLimit("code-day", { limit: 30, seconds: DAY });
const guessesPerVisitor = defineRateLimit("code-address", { limit: 100, seconds: 15 * MINUTE });

/** People paste codes with spaces, and East Asian keyboards type wide digits. */
export const TypedCode = z
  .string()
  .max(100, { abort: true })
  .overwrite((typed) =>
    typed
      .normalize("NFKC")
      .replace(/[\s\p{Pd}\p{Cf}]/gu, "")
      .toLowerCase(),
  )
  .min(1);

export function newCode(): string {
  return randomText(CODE_LENGTH, "0123456789");
}

/** Keyed, since a million guesses would undo a plain hash. */
export function codeDigest(tenant: Tenant, holder: string, code: string): string {
  return runtime().vault.keyedDigest(`code:${tenant.id}:${holder}`, code);
}

export function wrongCode(): DomainError {
  return new DomainError(400, "invalid_code", "This code is wrong, has expired or has been used.");
}

/** Counts a guess before it is checked, and returns the way to take it back when it was right. */
export async function countCodeGuess(visit: Visit, key: LimitKey): Promise<() => Promise<unknown>> {
  const visitor: LimitKey = [visit.tenant.id, addressBucket(visit.address)];
  await guessesPerVisitor.spend(visitor);
  await guessBurst.spend(key);
  await guessesADay.spend(key);
  return () =>
    Promise.all([guessBurst.reset(key), guessesADay.refund(key), guessesPerVisitor.refund(visitor)]);
}

/** Only the holder's newest code works. */
export async function createLinkWithCode(
  tx: Transaction,
  tenant: Tenant,
  link: NewLink & { address: string },
) {
  const holder = link.holder ?? link.address;
  const code = newCode();
  await tx.db.link.updateMany({
    where: { ...usableLinks(tenant, link.purpose), holder },
    data: { codeDigest: null },
  });
  return { code, token: await createLink(tx, tenant, link, codeDigest(tenant, holder, code)) };
}

/** A holder without a code gets the same answers as one with another code. */
export async function requireLinkByCode(visit: Visit, purpose: Purpose, holder: string, code: string) {
  const { tenant } = visit;
  const takeGuessBack = await countCodeGuess(visit, [tenant.id, purpose, holder]);
  const candidates = await db().link.updateManyAndReturn({
    where: {
      ...usableLinks(tenant, purpose),
      holder,
      codeDigest: { not: null },
      codeTries: { lt: MAX_TRIES },
    },
    data: { codeTries: { increment: 1 } },
  });
  const link = candidates.find((found) =>
    sameDigest(found.codeDigest ?? "", codeDigest(tenant, holder, code)),
  );
  if (!link) throw wrongCode();
  await takeGuessBack();
  return link;
}

/** What a person brings back from a message. */
export type Ticket = { token: string } | { address: string; code: string };

export function requireLinkByTicket(visit: Visit, purpose: Purpose, ticket: Ticket): Promise<Link> {
  return "token" in ticket
    ? requireLink(visit.tenant, purpose, ticket.token)
    : requireLinkByCode(visit, purpose, ticket.address, ticket.code);
}
