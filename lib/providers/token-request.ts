// Portico as a client of the provider's token endpoint.
import { DAY, fromNow } from "@/lib/platform/clock";
import { asObject, callProvider } from "./call";
import type { Endpoints } from "./endpoints";
import { errorCodeIn } from "./failures";
import { presetOf } from "./presets/index";
import { type Provider, providerSecret } from "./provider";

export interface UpstreamTokens {
  accessToken: string;
  refreshToken?: string | undefined;
  idToken?: string | undefined;
  /** In milliseconds since 1970. Left out for a token without an end. */
  expiresAt?: number | undefined;
  /** Left out if they are those that were asked for (RFC 6749 §5.1). */
  scopes?: string[] | undefined;
}

/** A refusal can bring a new refresh token too, if only the rest of the answer is unusable. */
export type TokenAnswer =
  { tokens: UpstreamTokens; error?: undefined } | { error: string; refreshToken?: string | undefined };

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** GitHub parts them by commas, and some providers give a list. */
function scopesIn(value: unknown): string[] | undefined {
  const text = Array.isArray(value) ? value.join(" ") : value;
  return typeof text === "string" ? text.split(/[\s,\p{C}]+/u).filter(Boolean) : undefined;
}

async function credentialsFor(
  provider: Provider,
  endpoints: Endpoints,
): Promise<Record<"headers" | "form", Record<string, string>>> {
  const { clientId } = provider;
  const stored = providerSecret(provider);
  if (stored === undefined) return { headers: {}, form: { client_id: clientId } };

  const secret = (await presetOf(provider).clientSecret?.(provider, endpoints, stored)) ?? stored;
  // Basic is the default of OpenID Connect Discovery §3.
  const takesBasic = endpoints.authMethods?.includes("client_secret_basic") ?? true;
  const method = provider.tokenAuthMethod ?? (takesBasic ? "client_secret_basic" : "client_secret_post");
  if (method === "client_secret_post")
    return { headers: {}, form: { client_id: clientId, client_secret: secret } };
  // RFC 6749 §2.3.1.
  const pair = [clientId, secret].map(encodeURIComponent).join(":");
  return { headers: { authorization: `Basic ${Buffer.from(pair).toString("base64")}` }, form: {} };
}

/** Throws only if the provider gave no answer. */
export async function requestTokens(
  provider: Provider,
  endpoints: Endpoints,
  grant: Record<string, string>,
  timeoutSeconds?: number,
): Promise<TokenAnswer> {
  const { headers, form } = await credentialsFor(provider, endpoints);
  const { status, answer } = await callProvider(endpoints.token, {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
    body: new URLSearchParams({ ...grant, ...form }).toString(),
    timeoutSeconds,
  });

  const fields = asObject(answer);
  const [accessToken, refreshToken] = [textOf(fields.access_token), textOf(fields.refresh_token)];
  if (status >= 500 || status === 429) return { error: `http_${status}` };
  // GitHub refuses with the status 200.
  if (status !== 200 || !accessToken) {
    const error = errorCodeIn(fields.error) ?? (status === 200 ? "no_access_token" : `http_${status}`);
    return { error, refreshToken: status === 200 ? refreshToken : undefined };
  }
  const lifetime = Math.min(Number(fields.expires_in ?? NaN), 3650 * DAY);
  const expiresAt = Number.isFinite(lifetime) ? fromNow(Math.max(0, lifetime)).getTime() : undefined;
  return {
    tokens: {
      accessToken,
      refreshToken,
      idToken: textOf(fields.id_token),
      expiresAt,
      scopes: scopesIn(fields.scope),
    },
  };
}
