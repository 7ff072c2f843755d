import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { LocalTime } from "../ui/local-time";

interface DisclosureRowProps {
  title: ReactNode;
  /** A second line. */
  text: ReactNode;
  time: Date;
  children: ReactNode;
}

/** A row of a log, which opens to show the rest. */
export function DisclosureRow({ title, text, time, children }: DisclosureRowProps) {
  return (
    <li className="border-t">
      <details className="group">
        <summary className="flex cursor-pointer list-none gap-2.5 px-4 py-3 -outline-offset-2 hover:bg-canvas sm:px-5">
          <ChevronRight aria-hidden className="mt-0.5 size-4 shrink-0 text-muted group-open:rotate-90" />
          <span className="grid min-w-0 flex-1 grid-cols-1 gap-x-6 gap-y-0.5 sm:grid-cols-[minmax(0,1fr)_auto]">
            <span className="flex flex-wrap items-center gap-x-2 font-medium">{title}</span>
            <span className="truncate text-small text-muted sm:row-start-2">{text}</span>
            <span className="text-small text-muted tabular-nums">
              <LocalTime date={time} withTime withSeconds />
            </span>
          </span>
        </summary>
        <div className="grid grid-cols-1 gap-4 px-4 pt-1 pb-4 text-small sm:pr-5 sm:pl-11.5">{children}</div>
      </details>
    </li>
  );
}

/** Those without a value are left out. */
export function RowFacts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <dl className="grid grid-cols-[6rem_minmax(0,1fr)] gap-x-4 gap-y-1.5">
      {Object.entries(facts)
        .filter(([, value]) => Boolean(value))
        .map(([name, value]) => (
          <div key={name} className="contents">
            <dt className="text-muted">{name}</dt>
            <dd className="wrap-anywhere">{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function CodeBlock({ children }: { children: string }) {
  return <pre className="rounded-lg bg-sunken p-3 text-xs whitespace-pre-wrap wrap-anywhere">{children}</pre>;
}
