import { isUuid } from "@/lib/platform/validation";
import { upstreamFailure } from "../failures";
import type { Provider } from "../provider";
import { type Preset, STANDARD_CLAIMS } from "./preset";

const CLOUD = "https://login.microsoftonline.com";
const ANY_TENANT = "{tenantid}";
/** The tenant of all personal accounts. */
const CONSUMERS = "9188040d-6c67-4c5b-b112-36a304b66dad";
const SHARED_DIRECTORIES = ["common", "organizations", "consumers"];

/** The part of `https://login.microsoftonline.com/common/v2.0` before the version. */
function directoryOf(issuer: string): string {
  return new URL(issuer).pathname.split("/")[1]?.toLowerCase() ?? "";
}

/** Then anyone can make a tenant of their own, and put any address or group into its tokens. */
export function isOpenToAnyTenant({
  type,
  issuerUri,
  allowedTenants,
}: Pick<Provider, "type" | "issuerUri" | "allowedTenants">) {
  const isShared = issuerUri === null || SHARED_DIRECTORIES.includes(directoryOf(issuerUri));
  return type === "microsoft" && isShared && allowedTenants.length === 0;
}

function isAllowedTenant({ issuerUri, allowedTenants }: Provider, tid: string): boolean {
  const directory = issuerUri && directoryOf(issuerUri);
  if (directory === "organizations" && tid === CONSUMERS) return false;
  return allowedTenants.length === 0 || allowedTenants.includes(tid);
}

export const microsoft: Preset = {
  name: "Microsoft",
  isOpenId: true,
  needsSecret: true,
  defaultIssuer: `${CLOUD}/common/v2.0`,
  scopes: ["openid", "profile", "email"],
  // `email` is whatever the person's tenant says. The optional claim `xms_edov` says that its domain was verified.
  claims: { ...STANDARD_CLAIMS, emailVerified: "xms_edov" },
  skipsUserinfo: true,
  prompts: ["none", "login", "consent", "select_account"],
  takesOnePrompt: true,
  offline: { scopes: ["offline_access"] },
  impliedScopes: ["openid", "profile", "email"],

  knownEndpoints(issuer) {
    const directory = directoryOf(issuer);
    const base = `${CLOUD}/${directory}`;
    // Only discovery tells which tenant a domain name stands for.
    if (issuer !== `${base}/v2.0` || !(isUuid(directory) || SHARED_DIRECTORIES.includes(directory)))
      return undefined;
    const tenant = isUuid(directory) ? directory : directory === "consumers" ? CONSUMERS : ANY_TENANT;
    return {
      issuer: `${CLOUD}/${tenant}/v2.0`,
      authorization: `${base}/oauth2/v2.0/authorize`,
      token: `${base}/oauth2/v2.0/token`,
      jwks: `${base}/discovery/v2.0/keys`,
      endSession: `${base}/oauth2/v2.0/logout`,
      authMethods: ["client_secret_post"],
    };
  },

  mayNameIssuer: (issuer, named) =>
    !isUuid(directoryOf(issuer)) && named.startsWith(`${new URL(issuer).origin}/`),

  issuersOf(provider, { issuer = "" }, { tid }) {
    if (typeof tid !== "string" || !isUuid(tid))
      throw upstreamFailure("issuer_mismatch", "The token has no tid.");
    if (!isAllowedTenant(provider, tid.toLowerCase()))
      throw upstreamFailure("tenant_not_allowed", `The tenant is ${tid}.`);
    return [issuer.replace(ANY_TENANT, tid)];
  },

  // Its other way to say that the groups did not fit.
  moreClaims: ({ claims }) => (claims.hasgroups ? { _claim_names: { groups: "" } } : {}),

  // Graph's permissions come back with or without their resource, and in any case.
  canonicalScope: (scope) => scope.toLowerCase().replace("https://graph.microsoft.com/", ""),
};
