import type { ReactNode } from "react";
import { type EmptyWords, EmptyRows } from "./empty-state";

interface RowPanelProps {
  title: string;
  description?: string;
  action?: ReactNode;
  /** Shown while there are no rows. */
  empty?: EmptyWords;
  children: ReactNode[];
}

/** A titled list that is short enough to need no search and no paging. */
export function RowPanel({ title, description, action, empty, children }: RowPanelProps) {
  return (
    <section aria-label={title} className="panel">
      <div className="flex flex-wrap items-center gap-x-6 gap-y-3 px-5 py-4 sm:px-6">
        <div className="min-w-40 flex-1">
          <h2 className="text-title font-semibold">{title}</h2>
          {description && <p className="mt-1 text-small leading-relaxed text-muted">{description}</p>}
        </div>
        {action}
      </div>
      {children.length > 0 ? (
        <ul>{children}</ul>
      ) : (
        empty && (
          <div className="border-t">
            <EmptyRows {...empty} />
          </div>
        )
      )}
    </section>
  );
}

interface PanelRowProps {
  icon: ReactNode;
  title: ReactNode;
  /** A sentence below the title. */
  text?: string;
  /** Those that are empty are left out. */
  facts: ReactNode[];
  action?: ReactNode;
}

export function PanelRow({ icon, title, text, facts, action }: PanelRowProps) {
  return (
    <li className="relative flex flex-wrap items-center justify-end gap-x-3.5 gap-y-2 border-t px-5 py-3.5 sm:px-6">
      <span aria-hidden className="choice-icon">
        {icon}
      </span>
      <div className="min-w-44 flex-1 wrap-anywhere">
        <p className="flex flex-wrap items-center gap-x-2 font-medium">{title}</p>
        {text && <p className="mt-0.5 text-small leading-relaxed">{text}</p>}
        <p className="mt-0.5 text-small text-muted">
          {facts.filter(Boolean).map((fact, index) => (
            <span key={index}>
              {index > 0 && " · "}
              {fact}
            </span>
          ))}
        </p>
      </div>
      {action}
    </li>
  );
}
