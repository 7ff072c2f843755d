import type { ServerResponse } from "node:http";
import { PATHS } from "@/lib/oauth/paths";
import { randomToken } from "@/lib/platform/crypto";
import { ASSET_PATH } from "@/lib/themes/design";

const COMMON_HEADERS = Object.entries({
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  // Not `no-referrer`, under which a browser posts forms with `Origin: null`.
  "referrer-policy": "strict-origin",
});

const DATA_POLICY = "default-src 'none'; frame-ancestors 'none'";

/** An uploaded SVG may style itself. Opened as a page, it runs no script and has no origin. */
const IMAGE_POLICY = `${DATA_POLICY}; style-src 'unsafe-inline'; img-src data:; sandbox`;

export function answersWithData(path: string): boolean {
  return /^\/(api|\.well-known)\//.test(path) && path !== PATHS.authorize && path !== PATHS.endSession;
}

function pagePolicy(path: string, nonce: string, development: boolean): string {
  return [
    "default-src 'self'",
    // Hot reload evaluates code and injects styles.
    `script-src 'nonce-${nonce}' 'strict-dynamic'${development ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${development ? "'unsafe-inline'" : `'nonce-${nonce}'`}`,
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
    // Chromium applies form-action to every redirect that follows a form, the app's own included,
    // so the hosted pages, whose forms lead to apps, cannot have it.
    ...(path.startsWith("/admin") ? ["form-action 'self'"] : []),
  ].join("; ");
}

/** Sets the headers of every response, and gives the policy with its nonce if the response can be a page. */
export function setSecurityHeaders(response: ServerResponse, path: string, development: boolean) {
  for (const [name, value] of COMMON_HEADERS) response.setHeader(name, value);
  const nonce = answersWithData(path) ? undefined : randomToken(16);
  const dataPolicy = path.startsWith(ASSET_PATH) ? IMAGE_POLICY : DATA_POLICY;
  const policy = nonce ? pagePolicy(path, nonce, development) : dataPolicy;
  response.setHeader("content-security-policy", policy);
  return { nonce, policy };
}
