// The authorization code flow, with Portico as the client.
import { appendQuery } from "@/lib/clients/uris";
import { digest } from "@/lib/platform/crypto";
import type { Tenant } from "@/lib/tenants/tenant";
import { readAccount } from "./account";
import { asObject, type Json, readAsPerson } from "./call";
import { configuredIssuer, type Endpoints, endpointsOf } from "./endpoints";
import { errorCodeIn, upstreamFailure } from "./failures";
import { UPSTREAM_PATHS } from "./paths";
import { presetOf } from "./presets/index";
import type { Preset } from "./presets/preset";
import type { Provider } from "./provider";
import { verifyProviderToken } from "./signed-token";
import { requestTokens } from "./token-request";
import { upstreamSignIn } from "./upstream-logout";

type Callback = Partial<Record<string, string>>;

export interface FlowSecrets {
  nonce: string;
  verifier: string;
}

export interface Ask {
  scopes: string[];
  /** A refresh token is wanted. */
  isOffline: boolean;
  prompts: string[];
  loginHint?: string | undefined;
}

function usesPkce(provider: Provider): boolean {
  return provider.usePkce && !presetOf(provider).lacksPkce;
}

function offlineRequest(provider: Provider, { scopes }: Endpoints): NonNullable<Preset["offline"]> {
  // OpenID Connect Core §11.
  const standard = { scopes: ["offline_access"], params: { prompt: "consent" } };
  return presetOf(provider).offline ?? (scopes?.includes("offline_access") ? standard : {});
}

/** `own` is the provider's setting, and goes as it is. Of `wanted`, an unknown value would get the request refused. */
function promptFor(preset: Preset, endpoints: Endpoints, wanted: string[], own = ""): string {
  const known = endpoints.prompts ?? preset.prompts ?? [];
  const standIn = (prompt: string) =>
    prompt === "login" ? "select_account" : prompt === "select_account" ? "login" : "";
  const asked = wanted.flatMap(
    (prompt) => [prompt, standIn(prompt)].find((each) => known.includes(each)) ?? [],
  );
  const prompts = [...new Set([...asked, ...own.split(" ").filter(Boolean)])];
  // §3.1.2.1: it goes with no other, and a setting must not undo a request to sign in again.
  if (prompts[0] === "none") return "none";
  const shown = prompts.filter((prompt) => prompt !== "none");
  if (!preset.takesOnePrompt) return shown.join(" ");
  return shown.includes("login") ? "login" : (shown[0] ?? "");
}

/** Discovery is asked afresh, so that nobody is sent to a provider that is down. */
export async function authorizationUrl(
  tenant: Tenant,
  provider: Provider,
  state: string,
  secrets: FlowSecrets,
  ask: Ask,
): Promise<string> {
  const preset = presetOf(provider);
  const endpoints = await endpointsOf(provider, { afresh: true });
  const offline = ask.isOffline ? offlineRequest(provider, endpoints) : {};
  const own = { ...preset.authorizationParams, ...provider.authorizationParams, ...offline.params };
  const scopes = new Set([...ask.scopes, ...(offline.scopes ?? [])]);
  if (preset.lacksOpenIdScope) scopes.delete("openid");
  const params = {
    login_hint: preset.isOpenId ? ask.loginHint : undefined,
    ...own,
    prompt: promptFor(preset, endpoints, ask.prompts, own.prompt),
    response_type: "code",
    client_id: provider.clientId,
    redirect_uri: tenant.issuer + UPSTREAM_PATHS.callback,
    scope: [...scopes].join(" "),
    state,
    nonce: preset.isOpenId ? secrets.nonce : undefined,
    ...(usesPkce(provider) && { code_challenge: digest(secrets.verifier), code_challenge_method: "S256" }),
  };
  // Not URLSearchParams: Apple reads no plus sign as a space.
  return appendQuery(
    endpoints.authorization,
    Object.fromEntries(Object.entries(params).filter(([, value]) => value)),
  );
}

/** RFC 9207 §2.4. All providers share one callback, so this keeps one's code from being sent to another. */
function requireSameIssuer(
  provider: Provider,
  { issuer, sendsIssuer }: Endpoints,
  named: string | undefined,
): void {
  if (named === undefined && !sendsIssuer) return;
  // Of a provider without a fixed issuer, only the host is known.
  const home = configuredIssuer(provider);
  const isAtHome =
    !home || (named !== undefined && URL.canParse(named) && new URL(named).origin === new URL(home).origin);
  if (issuer && !issuer.includes("{") ? named === issuer : isAtHome) return;
  throw upstreamFailure("issuer_mismatch", "The callback's iss is missing, or is not this provider's.");
}

function codeIn({ code, error }: Callback): string {
  // The second is Apple's word for it.
  if (error === "access_denied" || error === "user_cancelled_authorize")
    throw upstreamFailure("access_denied");
  if (error) throw upstreamFailure("provider_error", errorCodeIn(error));
  if (!code) throw upstreamFailure("code_missing");
  return code;
}

async function idTokenClaimsOf(
  provider: Provider,
  endpoints: Endpoints,
  idToken: string | undefined,
  nonce: string,
) {
  if (!idToken) throw upstreamFailure("token_missing", "The answer has no ID token.");
  const claims = await verifyProviderToken(provider, endpoints, idToken, ["sub", "exp"]);
  if (claims.nonce !== nonce) throw upstreamFailure("nonce_mismatch");
  return claims;
}

/** Many providers keep the profile out of the ID token (OpenID Connect Core §5.4). */
function withUserinfo(signed: Json, userinfo: Json): Json {
  // §5.3.2.
  if (userinfo.sub !== signed.sub)
    throw upstreamFailure("subject_mismatch", "Userinfo is about someone else than the ID token.");
  const merged = { ...userinfo, ...signed };
  // One answer's word must not verify the other's address.
  const differ =
    signed.email !== undefined && userinfo.email !== undefined && signed.email !== userinfo.email;
  return differ ? { ...merged, email_verified: signed.email_verified ?? false } : merged;
}

/** Checks the callback, whose state the caller has checked, and finds out who signed in. */
export async function redeemCallback(
  tenant: Tenant,
  provider: Provider,
  secrets: FlowSecrets,
  callback: Callback,
) {
  const preset = presetOf(provider);
  const code = codeIn(callback);
  const endpoints = await endpointsOf(provider);
  requireSameIssuer(provider, endpoints, callback.iss);

  const answer = await requestTokens(provider, endpoints, {
    grant_type: "authorization_code",
    code,
    redirect_uri: tenant.issuer + UPSTREAM_PATHS.callback,
    ...(usesPkce(provider) && { code_verifier: secrets.verifier }),
  });
  if (answer.error !== undefined) throw upstreamFailure("token_exchange_failed", answer.error);
  const { tokens } = answer;
  const { accessToken } = tokens;

  const signed = preset.isOpenId
    ? await idTokenClaimsOf(provider, endpoints, tokens.idToken, secrets.nonce)
    : undefined;
  let claims: Json = signed ?? {};
  if (endpoints.userinfo && !preset.skipsUserinfo) {
    const userinfo = asObject(await readAsPerson(endpoints.userinfo, accessToken));
    claims = signed ? withUserinfo(signed, userinfo) : userinfo;
  }
  const more = await preset.moreClaims?.({ provider, endpoints, accessToken, claims, callback });
  return {
    account: readAccount(provider, { ...claims, ...more }),
    tokens,
    upstream: signed && tokens.idToken ? upstreamSignIn(provider, signed, tokens.idToken) : undefined,
  };
}
