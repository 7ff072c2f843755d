import type { ReactNode } from "react";

/** Looks like a `ConfirmAction`, for a button of another kind. */
export function ActionRow({ text, children }: { text: string; children: ReactNode }) {
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
      <p className="min-w-48 flex-1 text-muted">{text}</p>
      {children}
    </div>
  );
}
