"use client";

import { useHydrated } from "../ui/use-hydrated";

/** In the reader's time zone. The server does not know it, and uses UTC until the page's JavaScript runs. */
export function LocalTime({ date, withTime }: { date: Date; withTime?: boolean }) {
  const timeZone = useHydrated() ? undefined : "UTC";
  const format = new Intl.DateTimeFormat("en", {
    dateStyle: "medium",
    timeStyle: withTime ? "short" : undefined,
    timeZone,
  });
  return (
    <time dateTime={date.toISOString()} suppressHydrationWarning>
      {format.format(date)}
    </time>
  );
}
