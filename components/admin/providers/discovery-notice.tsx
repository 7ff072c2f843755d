"use client";

import { createContext, type ReactNode, use, useState } from "react";
import { Notice } from "../../ui/notice";

interface Saved {
  id: string;
  discoveryError?: string;
}

const Context = createContext<{ saved?: Saved; note: (answer: unknown) => void }>({ note: () => undefined });

/** Only the answer to a save tells of `discoveryError`, so it must outlast the move to a new provider's page. */
export function DiscoveryMemory({ children }: { children: ReactNode }) {
  const [saved, setSaved] = useState<Saved>();

  function note(answer: unknown) {
    const latest = answer as Saved | undefined;
    setSaved(latest);
    if (latest?.discoveryError) window.scrollTo({ top: 0 });
  }

  return <Context value={{ saved, note }}>{children}</Context>;
}

/** Gives a function that takes the answer to a save, or undefined to forget the last one. */
export function useNoteDiscovery() {
  return use(Context).note;
}

export function DiscoveryNotice({ id }: { id: string }) {
  const { saved } = use(Context);
  return (
    <Notice tone="danger">
      {saved?.id === id &&
        saved.discoveryError &&
        `It was saved, but the provider could not be reached. ${saved.discoveryError}`}
    </Notice>
  );
}
