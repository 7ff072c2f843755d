"use client";

import { createContext, type ReactNode, use } from "react";

const Words = createContext({ failedTitle: "", failedBody: "", tryAgain: "" });

/** The error page runs in the browser, and this spares it the catalogues. */
export function FailureWords({
  words,
  children,
}: {
  words: ReturnType<typeof useFailureWords>;
  children: ReactNode;
}) {
  return <Words value={words}>{children}</Words>;
}

export function useFailureWords() {
  return use(Words);
}
