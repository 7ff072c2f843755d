"use client";

import { Check, Copy } from "lucide-react";
import { useState } from "react";

const CONFIRMATION_MS = 2000;

/** `what` is for the console, which is in English. A translated page gives `words`. */
type Wording =
  { what: string; words?: undefined } | { what?: undefined; words: { copy: string; copied: string } };

export function CopyButton({
  text,
  what,
  words,
  withLabel,
}: { text: string; withLabel?: boolean } & Wording) {
  const [isCopied, setIsCopied] = useState(false);
  const { copy: label, copied } = words ?? { copy: `Copy ${what}`, copied: "Copied" };

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setIsCopied(true);
      setTimeout(() => setIsCopied(false), CONFIRMATION_MS);
    } catch {
      // Browsers keep the clipboard from pages on plain http.
      window.prompt(label, text);
    }
  }

  return (
    <button
      type="button"
      className={`noscript:hidden ${withLabel ? "button button-secondary" : "icon-button"}`}
      onClick={() => void copy()}
    >
      {isCopied ? <Check aria-hidden className="text-success-ink" /> : <Copy aria-hidden />}
      <span className={withLabel ? undefined : "sr-only"} aria-live="polite">
        {isCopied ? copied : label}
      </span>
    </button>
  );
}

export function CopyValue({ value, ...wording }: { value: string } & Wording) {
  return (
    <div className="flex items-center gap-2 rounded-lg border bg-surface py-0.5 pr-0.5 pl-3 text-ink">
      <code className="min-w-0 flex-1 py-1 wrap-anywhere">{value}</code>
      <CopyButton text={value} {...wording} />
    </div>
  );
}
