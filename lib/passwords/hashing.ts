import { pbkdf2, timingSafeEqual } from "node:crypto";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import * as argon2 from "@node-rs/argon2";
import { z } from "zod";
import { defineWorkQueue } from "@/lib/platform/work-queue";

const ARGON2 = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };
const CURRENT_PREFIX = `$argon2id$v=19$m=${ARGON2.memoryCost},t=${ARGON2.timeCost},p=${ARGON2.parallelism}$`;

/** Checked when there is no account or no password, so that the answer takes as long. Nothing matches it. */
const DECOY_HASH = `${CURRENT_PREFIX}${"A".repeat(22)}$${"A".repeat(43)}`;

/** Node.js has four worker threads, and signing tokens needs one of them. */
const inTurn = defineWorkQueue("password-hashing", {
  running: Math.min(availableParallelism(), 3),
  waiting: 200,
  bunch: 4,
});

const ARGON2_FORMAT =
  /^\$argon2(?:id|i|d)\$v=19\$((?:[mtp]=[1-9]\d*,?){3})\$[A-Za-z0-9+/]{11,}\$[A-Za-z0-9+/]{16,}$/;
const BCRYPT_FORMAT = /^\$2[aby]\$(0[4-9]|1[0-5])\$[./A-Za-z0-9]{53}$/;

/** An imported hash sets its own cost, and anyone can make Portico pay it by trying to sign in. */
function isAffordableArgon2(hash: string): boolean {
  // Libraries differ in the order of the three.
  const costs = new URLSearchParams(ARGON2_FORMAT.exec(hash)?.[1]?.replaceAll(",", "&"));
  const cost = (name: string) => Number(costs.get(name) ?? NaN);
  return cost("m") >= 8 * cost("p") && cost("m") <= 256 * 1024 && cost("t") <= 10 && cost("p") <= 16;
}

/** Keycloak's. Without a name for the digest it is SHA-1. */
const PBKDF2_FORMAT =
  /^\$pbkdf2(?:-(sha1|sha256|sha512))?\$i=([1-9]\d*)(?:,l=\d+)?\$([A-Za-z0-9+/]{4,})={0,2}\$([A-Za-z0-9+/]{22,86})={0,2}$/;

/** Keycloak's dearest default is 1,300,000, for SHA-1. */
const MAX_PBKDF2_ITERATIONS = 2_000_000;

export function isVerifiableHash(hash: string): boolean {
  return (
    BCRYPT_FORMAT.test(hash) ||
    isAffordableArgon2(hash) ||
    Number(PBKDF2_FORMAT.exec(hash)?.[2]) <= MAX_PBKDF2_ITERATIONS
  );
}

async function matches(hash: string, password: string): Promise<boolean> {
  // Loaded on first use: only an import brings such a hash.
  if (hash.startsWith("$2")) return (await import("@node-rs/bcrypt")).verify(password, hash);
  if (!hash.startsWith("$pbkdf2")) return argon2.verify(hash, password);
  const [, digest = "sha1", iterations, salt = "", key = ""] = PBKDF2_FORMAT.exec(hash) ?? [];
  const expected = Buffer.from(key, "base64");
  const derived = await promisify(pbkdf2)(
    password,
    Buffer.from(salt, "base64"),
    Number(iterations),
    expected.length,
    digest,
  );
  return timingSafeEqual(derived, expected);
}

export const PasswordHash = z.string().trim().max(512).refine(isVerifiableHash, {
  error:
    "Must be an Argon2 hash (up to 256 MiB and 10 passes), a bcrypt hash (up to cost 15) or a PBKDF2 hash (up to 2,000,000 iterations).",
});

export function hashPassword(password: string): Promise<string> {
  // Keyboards differ in whether they send "é" as one code point or two.
  return inTurn(() => argon2.hash(password.normalize("NFKC"), ARGON2));
}

export function verifyPassword(storedHash: string | null | undefined, password: string): Promise<boolean> {
  const hash = storedHash ?? DECOY_HASH;
  // An imported hash may have been made from the password as typed.
  const spellings = new Set([password.normalize("NFKC"), password]);
  return inTurn(async () => {
    for (const spelling of spellings) {
      if (await matches(hash, spelling).catch(() => false)) return hash !== DECOY_HASH;
    }
    return false;
  });
}

export function needsRehash(hash: string): boolean {
  return !hash.startsWith(CURRENT_PREFIX);
}
