"use client";

import { CircleCheck } from "lucide-react";
import { usePathname } from "next/navigation";
import { createContext, type ReactNode, use, useEffect, useState } from "react";
import { CopyValue } from "../ui/copy-button";
import { Notice } from "../ui/notice";

const TOAST_MS = 5000;

/** Lives in this tab's memory only, and only while its page is open. */
interface Secret {
  path: string;
  value: string;
}

interface ConsoleState {
  announce: (message: string) => void;
  reveal: (secret: Secret | undefined) => void;
  secret: string | undefined;
}

const Context = createContext<ConsoleState | null>(null);

export function useConsole(): ConsoleState {
  const state = use(Context);
  if (!state) throw new Error("This component belongs inside ConsoleProvider.");
  return state;
}

/** What must outlast a navigation inside the console: a word of success, and a secret that shows once. */
export function ConsoleProvider({ children }: { children: ReactNode }) {
  const path = usePathname();
  const [toast, setToast] = useState<{ message: string }>();
  const [secret, setSecret] = useState<Secret>();
  const [lastPath, setLastPath] = useState(path);
  if (path !== lastPath) {
    setLastPath(path);
    if (secret?.path !== path) setSecret(undefined);
  }

  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  const state = {
    announce: (message: string) => setToast({ message }),
    reveal: setSecret,
    secret: secret?.path === path ? secret.value : undefined,
  };
  return (
    <Context value={state}>
      {children}
      <div
        role="status"
        className="pointer-events-none fixed inset-x-4 bottom-6 z-50 flex justify-center md:inset-x-8 md:top-4 md:bottom-auto"
      >
        {toast && (
          <p className="flex items-center gap-2 rounded-xl bg-ink px-4 py-2.5 font-medium text-surface shadow-card">
            <CircleCheck aria-hidden className="size-4" />
            {toast.message}
          </p>
        )}
      </div>
    </Context>
  );
}

export function RevealedSecret({ what: expected }: { what: string }) {
  const { secret } = useConsole();
  if (!secret) return null;
  const isPem = secret.startsWith("-----BEGIN");
  const what = isPem ? "private key" : expected;
  return (
    <section aria-label={`New ${what}`}>
      <Notice tone="secret">
        <p className="mb-2.5 font-medium">Copy the {what} now. It will not be shown again.</p>
        <div className={isPem ? "whitespace-pre-wrap *:items-start" : undefined}>
          <CopyValue value={secret} what={what} />
        </div>
      </Notice>
    </section>
  );
}
