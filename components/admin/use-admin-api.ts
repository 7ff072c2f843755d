import { useRouter } from "next/navigation";
import { useState, useTransition } from "react";
import type { FieldErrors } from "@/lib/platform/errors";
import { useConsole } from "./console-state";

export interface Failure {
  message: string;
  fields?: FieldErrors;
}

interface Answer {
  id: string;
  secret?: string;
  temporaryPassword?: string;
}

export interface AdminCall {
  method: "POST" | "PUT" | "DELETE";
  /** Below /api/admin. */
  path: string;
  success: string;
  /** The page to go to afterwards, where `:id` stands for the id in the answer. */
  next?: string;
}

type Envelope = { success: true; data: Answer } | { success: false; error: Failure & { status: number } };

const UNREACHABLE = "Portico could not be reached. Check your connection and try again.";
const SIGNED_OUT = "Your session has ended. Sign in again in another tab, then try again here.";

async function send({ method, path }: AdminCall, body: object | undefined): Promise<Envelope> {
  try {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`/api/admin${path}`, { method, headers, body: JSON.stringify(body) });
    return (await response.json()) as Envelope;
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

  function submit(body?: object, onSuccess?: () => void) {
    startTransition(async () => {
      const envelope = await send(call, body);
      if (!envelope.success) {
        setFailure(envelope.error.status === 401 ? { message: SIGNED_OUT } : envelope.error);
        return;
      }
      const { id, secret = envelope.data.temporaryPassword } = envelope.data;
      const next = call.next?.replace(":id", encodeURIComponent(id));
      setFailure(undefined);
      announce(call.success);
      if (secret) {
        reveal({ path: next ?? window.location.pathname, value: secret });
        window.scrollTo({ top: 0 });
      } else if (call.method === "POST") {
        // A password that was typed has replaced the one on show.
        reveal(undefined);
      }
      onSuccess?.();
      startTransition(() => (next ? router.push(next) : router.refresh()));
    });
  }

  return { submit, pending, failure, clearFailure: () => setFailure(undefined) };
}
