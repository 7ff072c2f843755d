import { errorMessage } from "@/lib/platform/errors";

/** `refused` is final, and `delayed` is tried again. A cause goes to the log, so it quotes no message. */
export type Delivery = { outcome: "sent" } | { outcome: "refused" | "delayed"; cause: string };

export function failure(error: unknown): Delivery {
  return { outcome: "delayed", cause: errorMessage(error) };
}
