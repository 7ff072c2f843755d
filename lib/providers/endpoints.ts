// Where a provider answers: from its preset, its discovery document or the admin's own settings.
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { HOUR } from "@/lib/platform/clock";
import { defineSharedWork } from "@/lib/platform/in-flight";
import { singleton } from "@/lib/platform/runtime";
import { callProvider } from "./call";
import { upstreamFailure } from "./failures";
import { presetOf } from "./presets/index";
import type { Provider } from "./provider";
import { UpstreamUrl } from "./upstream-url";
import { listOfAnyLength } from "@/lib/platform/validation";

export interface Endpoints {
  /** Only an OpenID provider has one. */
  issuer?: string | undefined;
  authorization: string;
  token: string;
  userinfo?: string | undefined;
  jwks?: string | undefined;
  endSession?: string | undefined;
  authMethods?: string[] | undefined;
  /** Left out if it does not say. */
  prompts?: string[] | undefined;
  scopes?: string[] | undefined;
  /** Every callback has `iss` (RFC 9207). */
  sendsIssuer?: boolean | undefined;
}

export type Located = Pick<
  Provider,
  "type" | "issuerUri" | "discoveryUrl" | "authorizationUrl" | "tokenUrl" | "userinfoUrl"
>;

const WELL_KNOWN = "/.well-known/openid-configuration";
const Words = listOfAnyLength(z.string()).optional().catch(undefined);
/** OpenID Connect Discovery §3. */
const DiscoveryDocument = z.object({
  issuer: z.string().min(1),
  authorization_endpoint: UpstreamUrl,
  token_endpoint: UpstreamUrl,
  jwks_uri: UpstreamUrl,
  userinfo_endpoint: UpstreamUrl.optional().catch(undefined),
  end_session_endpoint: UpstreamUrl.optional().catch(undefined),
  token_endpoint_auth_methods_supported: Words,
  prompt_values_supported: Words,
  scopes_supported: Words,
  authorization_response_iss_parameter_supported: z.boolean().optional().catch(undefined),
});
type DiscoveryDocument = z.output<typeof DiscoveryDocument>;

const fetches = defineSharedWork<DiscoveryDocument>("discovery");

function documents() {
  return singleton(
    "discovery-documents",
    () => new LRUCache<string, DiscoveryDocument>({ max: 1000, ttl: HOUR * 1000 }),
  );
}

/** People paste it with a slash at the end, or paste the document's address. */
function bare(issuer: string): string {
  return issuer.replace(WELL_KNOWN, "").replace(/\/$/, "");
}

export function configuredIssuer(provider: Pick<Provider, "type" | "issuerUri">): string | undefined {
  return provider.issuerUri ? bare(provider.issuerUri) : presetOf(provider).defaultIssuer;
}

function knownEndpoints(provider: Located): Endpoints | undefined {
  const issuer = configuredIssuer(provider);
  return issuer && !provider.discoveryUrl ? presetOf(provider).knownEndpoints?.(issuer) : undefined;
}

export function usesDiscovery(provider: Located): boolean {
  return presetOf(provider).isOpenId && !knownEndpoints(provider);
}

async function fetchDocument(url: string, timeoutSeconds: number | undefined): Promise<DiscoveryDocument> {
  const { status, answer } = await callProvider(url, { timeoutSeconds });
  if (status !== 200)
    throw upstreamFailure(
      status >= 500 ? "provider_unreachable" : "discovery_failed",
      `${url} answered ${status}.`,
    );
  const parsed = DiscoveryDocument.safeParse(answer);
  if (!parsed.success) {
    const field = parsed.error.issues[0]?.path[0];
    const fault = field
      ? `has no usable ${String(field)}. Addresses must be https`
      : "is not a discovery document";
    throw upstreamFailure("discovery_failed", `${url} ${fault}.`);
  }
  documents().set(url, parsed.data);
  return parsed.data;
}

interface Freshness {
  /** Asks the provider, whatever is remembered, and so finds out whether it is up. */
  afresh?: boolean;
  timeoutSeconds?: number;
}

async function discover(provider: Located, { afresh, timeoutSeconds }: Freshness): Promise<Endpoints> {
  const issuer = configuredIssuer(provider) ?? "";
  const url = provider.discoveryUrl ?? issuer + WELL_KNOWN;
  const remembered = afresh ? undefined : documents().get(url);
  const document =
    remembered ?? (await fetches.run(`${timeoutSeconds} ${url}`, () => fetchDocument(url, timeoutSeconds)));

  // §4.3. Tokens are then compared with the document's own spelling, exactly.
  if (
    issuer &&
    bare(document.issuer) !== issuer &&
    !presetOf(provider).mayNameIssuer?.(issuer, document.issuer)
  ) {
    throw upstreamFailure(
      "discovery_failed",
      `The discovery document names another issuer: ${document.issuer}`,
    );
  }
  return {
    issuer: document.issuer,
    authorization: document.authorization_endpoint,
    token: document.token_endpoint,
    userinfo: document.userinfo_endpoint,
    jwks: document.jwks_uri,
    endSession: document.end_session_endpoint,
    authMethods: document.token_endpoint_auth_methods_supported,
    prompts: document.prompt_values_supported,
    scopes: document.scopes_supported,
    sendsIssuer: document.authorization_response_iss_parameter_supported,
  };
}

export async function endpointsOf(provider: Located, freshness: Freshness = {}): Promise<Endpoints> {
  const found = usesDiscovery(provider) ? await discover(provider, freshness) : knownEndpoints(provider);
  return {
    ...found,
    authorization: provider.authorizationUrl ?? found?.authorization ?? "",
    token: provider.tokenUrl ?? found?.token ?? "",
    userinfo: provider.userinfoUrl ?? found?.userinfo,
  };
}
