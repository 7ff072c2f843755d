import { now } from "@/lib/platform/clock";
import type { Transaction } from "@/lib/platform/database";
import { errorMessage } from "@/lib/platform/errors";
import { fetchOutbound } from "@/lib/platform/outbound";
import { runtime } from "@/lib/platform/runtime";
import { stopSignal } from "@/lib/platform/stopping";
import { clip } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import type { Delivery } from "./outbox";
import type { Attempt } from "./store";

export const ANSWER_SECONDS = 30;

const KEPT_RESPONSE_BYTES = 1024;

export interface Letter {
  url: string;
  headers: Record<string, string>;
  body: string;
}

/** What one kind of delivery does its own way. */
export interface Courier {
  /** Called for every attempt, so each is signed afresh. Undefined if the endpoint is gone. */
  write(tenant: Tenant, delivery: Delivery): Promise<Letter | undefined>;
  /** Called when it has arrived, or has failed for the last time. */
  onSettled?(tx: Transaction, tenant: Tenant, delivery: Delivery, hasArrived: boolean): Promise<void>;
}

/** An app may quote the logout token back, and PostgreSQL cannot store a NUL. */
function storable(text: string): string {
  return clip(text.replace(/eyJ[\w.-]{20,}/g, "[token]").replaceAll("\0", ""), KEPT_RESPONSE_BYTES) ?? "";
}

export async function post({ url, headers, body }: Letter): Promise<Attempt> {
  const createdAt = now();
  const answer = await fetchOutbound(url, runtime().config.allowedOutbound, {
    method: "POST",
    headers,
    body,
    timeoutSeconds: ANSWER_SECONDS,
    excerptBytes: KEPT_RESPONSE_BYTES,
    signal: stopSignal(),
  }).then(
    ({ status, body: text }) => ({ statusCode: status, response: storable(text), error: null }),
    (error: unknown) => ({ statusCode: null, response: null, error: storable(errorMessage(error)) }),
  );
  return { ...answer, createdAt, durationMs: now().getTime() - createdAt.getTime() };
}

/** It counts as an attempt, so that a fault of our own shows in the history and is not repeated for ever. */
export function unwritten(error: unknown): Attempt {
  runtime().log.error({ error }, "a delivery could not be signed");
  const cause = "Portico could not sign it. The server's log has the cause.";
  return { statusCode: null, response: null, error: cause, durationMs: 0, createdAt: now() };
}
