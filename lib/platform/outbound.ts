import { lookup } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import { inNetworks, isPublicAddress, type Network } from "./network";

const TIMEOUT_MS = 5000;
const MAX_RESPONSE_BYTES = 256 * 1024;

export interface OutboundRequest {
  method?: "GET" | "POST";
  headers?: Record<string, string>;
  body?: string;
}

export interface OutboundResponse {
  status: number;
  body: string;
}

function mayConnect(address: string, allowed: Network[]): boolean {
  return isPublicAddress(address) || inNetworks(address, allowed);
}

function refusal(host: string): Error {
  return new Error(`${host} is a private address that PORTICO_ALLOW_OUTBOUND does not list.`);
}

/** Checks the very addresses that the socket will use, so that a second DNS answer cannot differ. */
function guardedLookup(allowed: Network[]): LookupFunction {
  return (hostname, options, callback) => {
    lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return callback(error, []);
      const permitted = found.filter(({ address }) => mayConnect(address, allowed));
      const [first] = permitted;
      if (!first) return callback(refusal(hostname), []);
      return options.all ? callback(null, permitted) : callback(null, first.address, first.family);
    });
  };
}

/** The one way to call another server: bounded in time and size, and it follows no redirect. */
export async function fetchOutbound(
  url: string,
  allowed: Network[],
  { headers, ...options }: OutboundRequest = {},
): Promise<OutboundResponse> {
  // A literal address is never looked up.
  const host = new URL(url).hostname.replace(/^\[|\]$/g, "");
  if (isIP(host) && !mayConnect(host, allowed)) throw refusal(host);

  // Loaded on first use: many installations never call out.
  const { Agent, request } = await import("undici");
  const dispatcher = new Agent({
    connect: { lookup: guardedLookup(allowed), timeout: TIMEOUT_MS },
    maxResponseSize: MAX_RESPONSE_BYTES,
  });
  try {
    const response = await request(url, {
      ...options,
      dispatcher,
      headers: { accept: "application/json", "user-agent": "Portico", ...headers },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return { status: response.statusCode, body: await response.body.text() };
  } finally {
    await dispatcher.destroy();
  }
}
