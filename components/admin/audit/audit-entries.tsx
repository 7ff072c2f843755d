"use client";

import { Pause, Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { AuditEntryView } from "@/lib/audit-log/schema";
import { ROW_BUTTON } from "../table";
import { EntryRow } from "./entry-row";
import { useAuditStream } from "./use-audit-stream";
import { EmptyRows } from "../empty-state";

interface AuditEntriesProps {
  entries: AuditEntryView[];
  /** As a query string. */
  filter: string;
  /** Where new entries begin. Only the first page has one. */
  cursor: string | undefined;
  mayReadRules: boolean;
  /** A footer. */
  children: ReactNode;
}

export function AuditEntries({ entries: loaded, filter, cursor, mayReadRules, children }: AuditEntriesProps) {
  const [isPaused, setPaused] = useState(false);
  const live = useAuditStream(filter, cursor ?? "", cursor !== undefined && !isPaused);
  // One that was not sealed when the page loaded comes both ways.
  const loadedIds = new Set(loaded.map(({ id }) => id));
  const fresh = live.entries.filter(({ id }) => !loadedIds.has(id));
  const entries = live.hasDropped ? live.entries : [...fresh, ...loaded];
  return (
    <section aria-label="Entries" className="panel overflow-hidden">
      {cursor !== undefined && (
        <div className="flex items-center gap-2.5 border-b px-4 py-2 sm:px-5">
          <span
            aria-hidden
            className={`mx-1 size-2 rounded-full ${live.isConnected ? "bg-success-ink" : "bg-muted"}`}
          />
          <p role="status" className="flex-1 text-small text-muted">
            {isPaused ? "Paused" : live.isConnected ? "Live" : "Connecting…"}
          </p>
          <button className={ROW_BUTTON} onClick={() => setPaused(!isPaused)}>
            {isPaused ? <Play aria-hidden /> : <Pause aria-hidden />}
            {isPaused ? "Resume" : "Pause"}
          </button>
        </div>
      )}
      <ul className="-mt-px">
        {entries.map((entry) => (
          <EntryRow key={entry.id} entry={entry} mayReadRules={mayReadRules} />
        ))}
      </ul>
      {entries.length === 0 && (
        <EmptyRows title="No entries match" text="Try another search, or fewer filters." />
      )}
      {children}
    </section>
  );
}
