import { useEffect, useRef, useState, useSyncExternalStore } from "react";
import type { AuditEntryView } from "@/lib/audit-log/schema";

/** Older ones drop off, so that a tab which is left open does not grow without end. */
const MAX_KEPT = 200;

const RECONNECT_MS = 5000;

function onVisibilityChange(notify: () => void) {
  document.addEventListener("visibilitychange", notify);
  return () => document.removeEventListener("visibilitychange", notify);
}

/** The entries that follow `startCursor`, the newest first. After a pause it catches up. */
export function useAuditStream(filter: string, startCursor: string, isOn: boolean) {
  const [entries, setEntries] = useState<AuditEntryView[]>([]);
  const [isConnected, setConnected] = useState(false);
  const cursor = useRef(startCursor);
  // A browser has few connections to one host, and tabs in the background must not hold them all.
  const isInView = useSyncExternalStore(
    onVisibilityChange,
    () => !document.hidden,
    () => false,
  );

  useEffect(() => {
    if (!isOn || !isInView) return;
    let source: EventSource;
    let retry: ReturnType<typeof setTimeout> | undefined;

    function connect() {
      source = new EventSource(`/api/admin/audit/stream?${filter}&cursor=${cursor.current}`);
      source.onopen = () => setConnected(true);
      source.onerror = () => {
        setConnected(false);
        // The browser reconnects by itself, but not after an answer such as a proxy's 502.
        if (source.readyState === EventSource.CLOSED) retry = setTimeout(connect, RECONNECT_MS);
      };
      source.addEventListener("audit", ({ data, lastEventId }: MessageEvent<string>) => {
        const entry = JSON.parse(data) as AuditEntryView;
        cursor.current = lastEventId;
        setEntries((earlier) =>
          [{ ...entry, createdAt: new Date(entry.createdAt) }, ...earlier].slice(0, MAX_KEPT),
        );
      });
    }

    connect();
    return () => {
      clearTimeout(retry);
      source.close();
      setConnected(false);
    };
  }, [filter, isOn, isInView]);

  return { entries, isConnected, hasDropped: entries.length === MAX_KEPT };
}
