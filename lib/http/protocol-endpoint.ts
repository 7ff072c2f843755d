import { anyClientHasOrigin, type Client, clientHasOrigin } from "@/lib/clients/client";
import { noteRefusal } from "@/lib/clients/failures";
import { authenticateClient, type ClientCall } from "@/lib/oauth/client-auth/authenticate";
import { invalidRequest, isOAuthError } from "@/lib/oauth/errors";
import { METADATA_MAX_AGE } from "@/lib/oauth/keys/key-ring";
import { collectParameters, refuseRepeated } from "@/lib/oauth/parameters";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { hasFormBody, readForm } from "./body";
import { type HeaderValues, json, NO_STORE, publicError, retryHeader } from "./responses";
import { visitOf } from "./visit";

const PREFLIGHT_HEADERS = {
  "access-control-allow-methods": "GET, POST",
  "access-control-allow-headers": "authorization, content-type",
  "access-control-max-age": "600",
};

/** A browser app may read the answer if it runs where the client redirects to. Cookies are never allowed. */
async function corsHeaders(request: Request, tenant: Tenant, client?: Client): Promise<HeaderValues> {
  const origin = request.headers.get("origin");
  if (!origin) return {};
  const allowed = client
    ? clientHasOrigin(client, origin)
    : await anyClientHasOrigin(tenant, origin).catch(() => false);
  if (!allowed) return {};
  return {
    "access-control-allow-origin": origin,
    "access-control-expose-headers": "www-authenticate, retry-after",
  };
}

export async function preflight(request: Request): Promise<Response> {
  const cors = await corsHeaders(request, (await visitOf(request)).tenant);
  return new Response(null, { status: 204, headers: { ...cors, ...PREFLIGHT_HEADERS, ...NO_STORE } });
}

/** Any failure in the terms of RFC 6749 §5.2. */
function protocolFailure(error: unknown, visit: Visit, clientId?: string) {
  if (isOAuthError(error)) {
    noteRefusal(visit, clientId ?? error.clientId, {
      code: error.code,
      reason: error.reason,
      description: error.message,
    });
    return {
      status: error.status,
      body: { error: error.code, error_description: error.message },
      headers: {},
    };
  }
  const failure = publicError(error, visit.requestId);
  const codes: Record<number, string> = {
    429: "temporarily_unavailable",
    500: "server_error",
    503: "temporarily_unavailable",
  };
  const body = { error: codes[failure.status] ?? "invalid_request", error_description: failure.message };
  return { status: failure.status, body, headers: retryHeader(failure) };
}

/** A public document that any origin may read and cache. */
export function metadataEndpoint(read: (tenant: Tenant) => object | Promise<object>) {
  const anyOrigin = { "access-control-allow-origin": "*" };
  return {
    async GET(this: void, request: Request): Promise<Response> {
      const visit = await visitOf(request);
      try {
        const headers = {
          "content-type": "application/json",
          "cache-control": `public, max-age=${METADATA_MAX_AGE}`,
        };
        return new Response(JSON.stringify(await read(visit.tenant)), {
          headers: { ...headers, ...anyOrigin },
        });
      } catch (error) {
        const { status, body, headers } = protocolFailure(error, visit);
        return json(body, status, { ...headers, ...anyOrigin });
      }
    },
    OPTIONS: (): Response => {
      const headers = { ...anyOrigin, ...PREFLIGHT_HEADERS, "access-control-allow-headers": "*" };
      return new Response(null, { status: 204, headers });
    },
  };
}

/** A form that a client posts with its credentials. */
export function clientEndpoint(handle: (call: ClientCall) => Promise<object>) {
  return async (request: Request): Promise<Response> => {
    const visit = await visitOf(request);
    const authorization = request.headers.get("authorization");
    let client: Client | undefined;
    try {
      const { params, repeated } = collectParameters(await readForm(request));
      refuseRepeated(repeated);
      client = await authenticateClient(visit, authorization, params);
      return json(
        await handle({ visit, client, params }),
        200,
        await corsHeaders(request, visit.tenant, client),
      );
    } catch (error) {
      const { status, body, headers } = protocolFailure(error, visit, client?.id);
      // Only for a client that tried the header: in a browser app, a challenge would open a password dialog.
      const challenge: HeaderValues =
        status === 401 && authorization ? { "www-authenticate": 'Basic realm="Portico"' } : {};
      return json(body, status, {
        ...headers,
        ...challenge,
        ...(await corsHeaders(request, visit.tenant, client)),
      });
    }
  };
}

export function bearerToken(request: Request): string | undefined {
  return /^Bearer +(.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
}

/** RFC 6750 §2: in the header or the form, not both, and never in the query. */
async function presentedToken(request: Request): Promise<string | undefined> {
  const inHeader = bearerToken(request);
  const inForm =
    request.method === "POST" && hasFormBody(request) ? (await readForm(request)).get("access_token") : null;
  if (inHeader && inForm) throw invalidRequest("Send the access token in one place only.", "several_tokens");
  return inHeader ?? inForm ?? undefined;
}

/** A resource that takes a person's access token. */
export function bearerEndpoint(
  handle: (tenant: Tenant, token: string) => Promise<{ client: Client; claims: object }>,
) {
  return async (request: Request): Promise<Response> => {
    const visit = await visitOf(request);
    const cors = (client?: Client) => corsHeaders(request, visit.tenant, client);
    try {
      const token = await presentedToken(request);
      if (!token) {
        // RFC 6750 §3.1: the challenge names no error when no token was sent.
        const body = { error: "invalid_token", error_description: "Send an access token." };
        return json(body, 401, { "www-authenticate": "Bearer", ...(await cors()) });
      }
      const { client, claims } = await handle(visit.tenant, token);
      return json(claims, 200, await cors(client));
    } catch (error) {
      const { status, body, headers } = protocolFailure(error, visit);
      const challenge: HeaderValues = isOAuthError(error)
        ? {
            "www-authenticate": `Bearer error="${body.error}", error_description="${body.error_description}"`,
          }
        : {};
      return json(body, status, { ...headers, ...challenge, ...(await cors()) });
    }
  };
}
