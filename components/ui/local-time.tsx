"use client";

import { useHydrated } from "./use-hydrated";

/** In the reader's time zone. The server does not know it, and uses UTC until the page's JavaScript runs. */
export function LocalTime({
  date,
  withTime,
  withSeconds,
  locale = "en",
}: {
  date: Date;
  withTime?: boolean;
  withSeconds?: boolean;
  locale?: string;
}) {
  const timeZone = useHydrated() ? undefined : "UTC";
  const format = new Intl.DateTimeFormat(locale, {
    dateStyle: "medium",
    timeStyle: withSeconds ? "medium" : withTime ? "short" : undefined,
    timeZone,
  });
  return (
    <time dateTime={date.toISOString()} suppressHydrationWarning>
      {format.format(date)}
    </time>
  );
}
