import { useRouter } from "next/navigation";
import { useState, useTransition } from "react";
import type { FieldErrors } from "@/lib/platform/errors";
import { curlApostrophes } from "../ui/apostrophes";
import { useConsole } from "./console-state";

export interface Failure {
  code?: string;
  message: string;
  fields?: FieldErrors;
}

type Answer = Partial<Record<string, unknown>>;

/** The fields of an answer that the API gives only once. */
const SHOWN_ONCE = ["secret", "temporaryPassword", "clientAssertionPrivateKey", "link", "setupLink"];

export interface AdminCall {
  method: "POST" | "PUT" | "PATCH" | "DELETE";
  /** Below /api/admin. */
  path: string;
  success: string;
  /** The page to go to afterwards, where `:id` stands for the id in the answer. */
  next?: string;
  /** Set for a POST that leaves a secret on show as valid as it was. */
  keepsSecret?: boolean;
}

export type Envelope<Data> =
  { success: true; data: Data } | { success: false; error: Failure & { status: number } };

const UNREACHABLE = "Portico could not be reached. Check your connection and try again.";
export const SIGNED_OUT = "Your session has ended. Sign in again in another tab, then try again here.";

function forPage<Refusal extends Failure>(failure: Refusal): Refusal {
  const curled = <Item extends { message: string }>(item: Item) => ({
    ...item,
    message: curlApostrophes(item.message),
  });
  const fields =
    failure.fields && Object.entries(failure.fields).map(([name, error]) => [name, curled(error)] as const);
  return { ...curled(failure), fields: fields && Object.fromEntries(fields) };
}

/** `path` is below /api/admin. It never throws. */
export async function callAdmin<Data>(method: string, path: string, body?: object): Promise<Envelope<Data>> {
  try {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`/api/admin${path}`, { method, headers, body: JSON.stringify(body) });
    if (response.status === 401) return { success: false, error: { status: 401, message: SIGNED_OUT } };
    const envelope = (await response.json()) as Envelope<Data>;
    return envelope.success ? envelope : { success: false, error: forPage(envelope.error) };
  } catch {
    return { success: false, error: { status: 0, message: UNREACHABLE } };
  }
}

/** The console changes things through the admin API and in no other way, so the two cannot drift apart. */
export function useAdminApi(call: AdminCall) {
  const router = useRouter();
  const { announce, reveal } = useConsole();
  const [failure, setFailure] = useState<Failure>();
  const [pending, startTransition] = useTransition();

  function submit(body?: object | Promise<object>, onSuccess?: (data: unknown) => void) {
    startTransition(async () => {
      const envelope = await callAdmin<Answer>(call.method, call.path, await body);
      if (!envelope.success) {
        setFailure(envelope.error);
        return;
      }
      const { data } = envelope;
      const secret = SHOWN_ONCE.map((name) => data[name]).find((value) => typeof value === "string");
      const next = call.next?.replace(":id", encodeURIComponent(String(data.id)));
      setFailure(undefined);
      announce(call.success);
      if (secret) {
        reveal({ path: next ?? window.location.pathname, value: secret });
        window.scrollTo({ top: 0 });
      } else if (call.method === "POST" && !call.keepsSecret) {
        // A password that was typed has replaced the one on show.
        reveal(undefined);
      }
      onSuccess?.(data);
      const isElsewhere = next && next !== window.location.pathname + window.location.search;
      startTransition(() => (isElsewhere ? router.push(next) : router.refresh()));
    });
  }

  return { submit, pending, failure, clearFailure: () => setFailure(undefined) };
}
