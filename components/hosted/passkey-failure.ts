import type { Catalogue } from "@/lib/i18n/messages";

export type PasskeyWords = Catalogue["passkey"]["errors"];

/** By the names of the DOMExceptions in WebAuthn §5.1.3 and §5.1.4. */
const FAILURES: Record<string, keyof PasskeyWords> = {
  // To keep pages from learning which passkeys exist, this stands for canceled, timed out and none found.
  NotAllowedError: "notAllowed",
  TimeoutError: "notAllowed",
  InvalidStateError: "registered",
  ConstraintError: "noVerification",
  NotSupportedError: "unsupported",
  SecurityError: "insecure",
  NetworkError: "network",
};

/** Undefined if another request merely took this one's place. */
export function passkeyFailure(error: unknown): keyof PasskeyWords | undefined {
  const name = error instanceof Error ? error.name : "";
  return name === "AbortError" ? undefined : (FAILURES[name] ?? "failed");
}
