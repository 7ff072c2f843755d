import { errorMessage } from "@/lib/platform/errors";
import { fetchOutbound, type OutboundRequest } from "@/lib/platform/outbound";
import { runtime } from "@/lib/platform/runtime";
import { upstreamFailure } from "./failures";

export type Json = Partial<Record<string, unknown>>;

export function asObject(value: unknown): Json {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? value : {};
}

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Some OAuth 2 providers answer with a form, whatever was asked for. */
function parseAnswer(body: string): unknown {
  if (/^\w+=/.test(body)) return Object.fromEntries(new URLSearchParams(body));
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

export async function callProvider(url: string, request?: OutboundRequest) {
  try {
    const { status, body } = await fetchOutbound(url, runtime().config.allowedOutbound, request);
    return { status, answer: parseAnswer(body) };
  } catch (error) {
    throw upstreamFailure("provider_unreachable", `${new URL(url).host}: ${errorMessage(error)}`);
  }
}

/** Reads something of the person's from the provider's API. */
export async function readAsPerson(url: string, accessToken: string): Promise<unknown> {
  const { status, answer } = await callProvider(url, { headers: { authorization: `Bearer ${accessToken}` } });
  if (status === 200 && typeof answer === "object") return answer;
  const fault = status === 200 ? "did not answer with JSON" : `answered ${status}`;
  throw upstreamFailure("userinfo_failed", `${new URL(url).pathname} ${fault}.`);
}
