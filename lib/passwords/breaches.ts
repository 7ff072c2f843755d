import { hash } from "node:crypto";
import { DomainError, invalidField } from "@/lib/platform/errors";
import { fetchOutbound } from "@/lib/platform/outbound";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";
import { hashPassword } from "./hashing";

/** Asks the Pwned Passwords range API, which learns only five characters of the password's SHA-1. */
async function isBreached(password: string): Promise<boolean> {
  const { config, log } = runtime();
  const sha1 = hash("sha1", password.normalize("NFKC"), "hex").toUpperCase();
  try {
    const url = `${config.pwnedPasswordsUrl}/range/${sha1.slice(0, 5)}`;
    const headers = { accept: "text/plain", "add-padding": "true" };
    const { status, body } = await fetchOutbound(url, config.allowedOutbound, { headers });
    if (status !== 200) throw new Error(`The range API answered ${status}.`);
    const entries = body
      .toUpperCase()
      .split("\n")
      .map((line) => line.trim().split(":"));
    // Padding entries have the count 0.
    return entries.some(([suffix, count]) => suffix === sha1.slice(5) && Number(count) > 0);
  } catch (error) {
    log.warn({ error }, "breach check failed");
    const message = "The password could not be checked against known breaches. Try again in a moment.";
    throw new DomainError(503, "breach_check_unavailable", message, { retryAfter: 30 });
  }
}

/** For every password that a person chose. `field` is where a refusal is shown. */
export async function hashChosenPassword(
  tenant: Tenant,
  password: string,
  field = "password",
): Promise<string> {
  if (tenant.settings.blockPwnedPasswords && (await isBreached(password))) {
    throw invalidField(
      field,
      "password_breached",
      "This password has appeared in a data breach. Choose another.",
    );
  }
  return hashPassword(password);
}
