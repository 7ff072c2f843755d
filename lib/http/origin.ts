import { DomainError } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";

function comesFromIssuer(request: Request, tenant: Tenant): boolean {
  const origin = request.headers.get("origin");
  // A privacy setting can turn the origin into "null".
  if (origin && origin !== "null") return origin === tenant.issuer;
  return request.headers.get("sec-fetch-site") === "same-origin";
}

/** The guard against cross-site request forgery, for every change that uses or sets the session cookie. */
export function requireIssuerOrigin(request: Request, tenant: Tenant): void {
  if (request.method === "GET" || request.method === "HEAD" || comesFromIssuer(request, tenant)) return;
  throw new DomainError(403, "cross_origin", `This request must have the header Origin: ${tenant.issuer}.`);
}

/** A browser leaves SameSite=Lax cookies out of such a request. */
export function isCrossSitePost(request: Request, tenant: Tenant): boolean {
  if (request.method !== "POST") return false;
  const site = request.headers.get("sec-fetch-site");
  // Browsers send Sec-Fetch-Site only to https and loopback.
  return site ? site === "cross-site" : request.headers.has("origin") && !comesFromIssuer(request, tenant);
}

/** A prefetch by the browser or by Next.js, or a link checker's HEAD. Nobody will see its answer. */
export function isSpeculative({ method, headers }: Request): boolean {
  const purpose = headers.get("sec-purpose") ?? headers.get("purpose") ?? "";
  return (
    method === "HEAD" ||
    purpose.includes("prefetch") ||
    headers.has("rsc") ||
    headers.has("next-router-prefetch")
  );
}
