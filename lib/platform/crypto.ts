import { hash, randomBytes, randomInt, timingSafeEqual } from "node:crypto";

/** Uses only characters that URL and form encoding leave alone. */
export function randomToken(bytes = 32): string {
  return randomBytes(bytes).toString("base64url");
}

/** For a code that a person reads and types. */
export function randomText(length: number, alphabet: string): string {
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join("");
}

/** For long random secrets. A secret that a person chose needs the vault's keyed digest. */
export function digest(value: string): string {
  return hash("sha256", value, "base64url");
}

export function sameDigest(first: string, second: string): boolean {
  const [firstBytes, secondBytes] = [Buffer.from(first), Buffer.from(second)];
  return firstBytes.length === secondBytes.length && timingSafeEqual(firstBytes, secondBytes);
}
