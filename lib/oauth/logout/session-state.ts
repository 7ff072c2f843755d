// OpenID Connect Session Management 1.0: `session_state`, and the script that checks it in the browser.
import { hash } from "node:crypto";
import { webOrigin } from "@/lib/clients/uris";
import { randomToken } from "@/lib/platform/crypto";
import type { Browser } from "@/lib/sessions/session";
import type { ReturnAddress } from "../authorize/request";

const BINDING_LENGTH = 16;

/**
 * §3.2, with a salt that ends in a digest of client and origin. The frame can then answer a page on another origin
 * with `error`, where `changed` would send it round in circles. A native app gets none.
 */
export function sessionState(
  { clientId, redirectUri }: ReturnAddress,
  { state }: Browser,
): string | undefined {
  const origin = webOrigin(redirectUri);
  if (!origin || !state) return undefined;
  const sha256 = (...parts: string[]) => hash("sha256", [clientId, origin, ...parts].join(" "));
  const random = randomToken(12);
  const salt = random + sha256(random).slice(0, BINDING_LENGTH);
  return `${sha256(state, salt)}.${salt}`;
}

/** It is the same for every tenant, so the policy can name its hash and the page can be cached. */
export const CHECK_SESSION_SCRIPT = `
async function sha256(...parts) {
  const bytes = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(parts.join(" ")));
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
async function check(message, origin) {
  const [, clientId, expected, random, binding] =
    /^(\\S+) (\\w+)\\.([\\w-]+)(\\w{${BINDING_LENGTH}})$/.exec(message);
  const prefix = document.documentElement.dataset.cookie + "=";
  const cookie = document.cookie.split("; ").find((each) => each.startsWith(prefix));
  if (!cookie || !(await sha256(clientId, origin, random)).startsWith(binding)) return "error";
  const actual = await sha256(clientId, origin, cookie.slice(prefix.length), random + binding);
  return actual === expected ? "unchanged" : "changed";
}
addEventListener("message", async ({ data, origin, source }) => {
  if (!source || source === window || origin === "null") return;
  source.postMessage(await check(data, origin).catch(() => "error"), origin);
});
`;
