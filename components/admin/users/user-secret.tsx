"use client";

import { RevealedSecret, useConsole } from "../console-state";

/** A user's page has two things that show once. */
export function UserSecret() {
  const { secret = "" } = useConsole();
  return <RevealedSecret what={/^https?:\/\//.test(secret) ? "recovery link" : "password"} />;
}
