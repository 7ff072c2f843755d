import Link from "next/link";
import type { Overview } from "@/lib/overview/overview";
import { counted, formatNumber } from "../figures";
import { dayName, SignInChart } from "./sign-in-chart";

const PERIODS = [7, 30, 90];

export function SignInPanel({ days }: { days: Overview["signIns"] }) {
  const total = (kind: "succeeded" | "failed") => days.reduce((sum, day) => sum + day[kind], 0);
  const [succeeded, failed] = [total("succeeded"), total("failed")];
  const summary = `${counted(succeeded, "sign-in")} and ${counted(failed, "failure")} in the last ${counted(days.length, "day")}`;
  return (
    <section aria-label="Sign-ins" className="panel grid grid-cols-1 gap-4 p-5 sm:p-6">
      <div className="flex flex-wrap items-start justify-between gap-3">
        <div>
          <h2 className="text-title font-semibold">Sign-ins</h2>
          <ul aria-label="Legend" className="mt-1.5 flex flex-wrap gap-x-5 text-small text-muted">
            <LegendEntry swatch="bg-accent" total={succeeded} label="succeeded" />
            <LegendEntry swatch="bg-rose-400" total={failed} label="failed" />
          </ul>
        </div>
        <nav aria-label="Period" className="flex rounded-lg bg-sunken p-0.5 text-small font-medium">
          {PERIODS.map((period) => (
            <Link
              key={period}
              href={`/admin?days=${period}`}
              prefetch={false}
              scroll={false}
              aria-current={period === days.length ? "true" : undefined}
              className="rounded-md px-3 py-1.5 text-muted hover:text-ink aria-[current]:bg-surface aria-[current]:text-ink aria-[current]:shadow-control"
            >
              {period} days
            </Link>
          ))}
        </nav>
      </div>
      <SignInChart days={days} summary={summary} />
      <DayTable days={days} />
    </section>
  );
}

function LegendEntry({ swatch, total, label }: { swatch: string; total: number; label: string }) {
  return (
    <li className="flex items-center gap-2">
      <span aria-hidden className={`size-2.5 rounded-xs ${swatch}`} />
      <span>
        <span className="font-medium text-ink tabular-nums">{formatNumber(total)}</span> {label}
      </span>
    </li>
  );
}

function DayTable({ days }: { days: Overview["signIns"] }) {
  return (
    <details className="text-small">
      <summary className="link-quiet w-fit">Show as a table</summary>
      <table className="mt-3 w-full text-right tabular-nums [&_tr>*]:py-1.5 [&_tr>:first-child]:text-left">
        <thead className="text-xs text-muted">
          <tr>
            {["Day (UTC)", "Succeeded", "Failed"].map((heading) => (
              <th key={heading} scope="col" className="font-medium">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {days.toReversed().map(({ date, succeeded, failed }) => (
            <tr key={date} className="border-t">
              <th scope="row" className="font-normal">
                {dayName(date)}
              </th>
              <td>{formatNumber(succeeded)}</td>
              <td>{formatNumber(failed)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}
