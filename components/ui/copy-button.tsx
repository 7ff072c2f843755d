"use client";

import { Check, Copy } from "lucide-react";
import { useState } from "react";

const CONFIRMATION_MS = 2000;

export function CopyButton({ text, what }: { text: string; what: string }) {
  const [copied, setCopied] = useState(false);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
      setTimeout(() => setCopied(false), CONFIRMATION_MS);
    } catch {
      // Browsers keep the clipboard from pages on plain http.
      window.prompt(`Copy the ${what}:`, text);
    }
  }

  return (
    <button type="button" className="icon-button" onClick={() => void copy()}>
      {copied ? <Check aria-hidden className="text-success-ink" /> : <Copy aria-hidden />}
      <span className="sr-only" aria-live="polite">
        {copied ? "Copied" : `Copy ${what}`}
      </span>
    </button>
  );
}

export function CopyValue({ value, what }: { value: string; what: string }) {
  return (
    <div className="flex items-center gap-2 rounded-lg border bg-surface py-0.5 pr-0.5 pl-3 text-ink">
      <code className="min-w-0 flex-1 py-1 wrap-anywhere">{value}</code>
      <CopyButton text={value} what={what} />
    </div>
  );
}
