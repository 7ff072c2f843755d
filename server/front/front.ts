import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { errorPage } from "@/lib/http/error-page";
import { publicError, seeOther } from "@/lib/http/responses";
import { attachVisit, encodeVisit, type HttpVisit, VISIT_HEADER } from "@/lib/http/visit";
import { pickLocale } from "@/lib/i18n/messages";
import { badRequest, DomainError } from "@/lib/platform/errors";
import { clientAddress, inNetworks, isLoopbackHost } from "@/lib/platform/network";
import { refuseDuringOutage } from "@/lib/platform/outage";
import { runtime } from "@/lib/platform/runtime";
import { type Tenant, tenantForHost } from "@/lib/tenants/tenant";
import { withMetrics } from "../metrics/endpoint";
import { withOthers } from "./bunching";
import { correctStatusInOutage, dataFailure } from "./failures";
import { fastHandler, HEALTH_PATH } from "./fast-paths";
import { answersWithData, setSecurityHeaders } from "./security-headers";

export type Listener = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const NO_PARAMS = { params: Promise.resolve({}) };
const MAX_HEADER_LENGTH = 300;

/** Answers a Node.js request with a function from a Web `Request` to a `Response`. */
function webAdapter() {
  type Respond = (request: Request) => Response | Promise<Response>;
  // Kept on the request itself. In a WeakMap, it would slow the garbage collector down under load.
  type Answerable = IncomingMessage & { respond?: Respond };
  const listener = getRequestListener((request, { incoming }) => (incoming as Answerable).respond?.(request));
  return (request: Answerable, response: ServerResponse, respond: Respond) => {
    request.respond = respond;
    return listener(request, response);
  };
}

function header(request: IncomingMessage, name: string): string | undefined {
  return request.headers[name]?.toString();
}

function isAsset(path: string): boolean {
  return path.startsWith("/_next/static/") || path === "/icon.svg";
}

/** An app's proxy sends these, and passes the answers on under the app's own host. */
function isForGateway(path: string): boolean {
  return path.startsWith("/api/gateway/");
}

function isFromProxy(request: IncomingMessage): boolean {
  return inNetworks(request.socket.remoteAddress ?? "", runtime().config.trustedProxies);
}

/** A header that the operator has named, if a trusted proxy sent the request. */
function proxyHeader(request: IncomingMessage, name: string | undefined): string | undefined {
  return name && isFromProxy(request) ? header(request, name) : undefined;
}

async function resolveTenant(request: IncomingMessage, path: string): Promise<Tenant> {
  // At the gateway, the forwarded host is the app's, or whatever its visitor sent.
  const forwarded = isForGateway(path) ? undefined : proxyHeader(request, "x-forwarded-host");
  const tenant = await tenantForHost(forwarded?.split(",")[0]?.trim() ?? request.headers.host ?? "");
  if (!tenant) throw new DomainError(404, "unknown_host", "No sign-in service is available at this address.");
  return tenant;
}

/** Someone typed 127.0.0.1 where the issuer says localhost. Forms and cookies work only at the issuer. */
function isAtLoopbackAlias(request: IncomingMessage, tenant: Tenant): boolean {
  if (request.method !== "GET" || header(request, "sec-fetch-dest") !== "document") return false;
  const issuer = new URL(tenant.issuer);
  const isServedDirectly = isLoopbackHost(issuer.hostname) && issuer.port === String(runtime().config.port);
  const host = request.headers.host ?? "";
  return (
    isServedDirectly && host !== issuer.host && /^(localhost|127\.0\.0\.1|\[::1\]|0\.0\.0\.0):/.test(host)
  );
}

/** From here on, the request looks as if it had been sent to the issuer, whatever a proxy did to it. */
function addressToIssuer(request: IncomingMessage, response: ServerResponse, { issuer }: Tenant): void {
  const [protocol, host] = issuer.split("://");
  request.headers.host = host;
  request.headers["x-forwarded-host"] = host;
  request.headers["x-forwarded-proto"] = protocol;
  if (protocol === "https") response.setHeader("strict-transport-security", "max-age=31536000");
}

/** Works out who is asking which tenant, then hands the request to a route module or to Next.js. */
export function createFront(nextJs: Listener, development: boolean): Listener {
  const answer = webAdapter();

  return withMetrics(async (request, response) => {
    const { config, log } = runtime();
    const started = performance.now();
    const requestId = randomUUID();
    const { method = "GET", url: target = "/" } = request;
    const path = target.split("?", 1)[0] ?? target;
    const peer = request.socket.remoteAddress ?? "";
    const address = clientAddress(peer, header(request, "x-forwarded-for"), config.trustedProxies);

    response.setHeader("x-request-id", requestId);
    const { nonce, policy } = setSecurityHeaders(response, path, development);
    response.once("close", () => {
      const status = response.statusCode;
      const level = status < 400 && (isAsset(path) || path === HEALTH_PATH) ? "debug" : "info";
      // Never the query, which carries codes and tokens.
      log[level](
        { requestId, method, path, status, ms: Math.round(performance.now() - started), address },
        "request",
      );
    });

    await withOthers();
    try {
      if (!target.startsWith("/") || target.includes("%00")) throw badRequest("The address is malformed.");
      let visit: HttpVisit | undefined;
      if (path !== HEALTH_PATH && !isAsset(path)) {
        refuseDuringOutage();
        const tenant = await resolveTenant(request, path);
        if (!isForGateway(path) && isAtLoopbackAlias(request, tenant)) {
          return await answer(request, response, () => seeOther(tenant.issuer + target));
        }
        addressToIssuer(request, response, tenant);
        if (isForGateway(path)) response.removeHeader("strict-transport-security");
        const userAgent = header(request, "user-agent")?.slice(0, MAX_HEADER_LENGTH) ?? null;
        const languages = header(request, "accept-language")?.slice(0, MAX_HEADER_LENGTH);
        const country = /^[A-Z]{2}$/.exec(
          proxyHeader(request, config.countryHeader)?.toUpperCase() ?? "",
        )?.[0];
        const clientCertificate = proxyHeader(request, config.clientCertHeader);
        visit = {
          tenant,
          address,
          country,
          userAgent,
          languages,
          clientCertificate,
          requestId,
          target,
          nonce,
        };
      }

      const handler = config.fastPaths && !development ? fastHandler(method, path) : undefined;
      if (handler) {
        return await answer(request, response, (webRequest) => {
          if (visit) attachVisit(webRequest, visit);
          return handler(webRequest, NO_PARAMS);
        });
      }
      request.headers[VISIT_HEADER] = visit ? encodeVisit(visit) : "";
      request.headers["x-request-id"] = requestId;
      // Next.js reads the nonce for its own scripts from here.
      request.headers["content-security-policy"] = policy;
      correctStatusInOutage(response, requestId);
      await nextJs(request, response);
    } catch (error) {
      const failure = publicError(error, requestId);
      if (response.headersSent) return void response.destroy();
      const locale = pickLocale(header(request, "accept-language"));
      await answer(request, response, () =>
        answersWithData(path)
          ? dataFailure(path, failure, requestId)
          : errorPage(failure, { requestId }, locale),
      );
    }
  });
}
