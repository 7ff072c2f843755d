// Every position is a percentage, so the chart fills any width while its labels keep their size.
import type { Overview } from "@/lib/overview/overview";
import { counted, formatNumber } from "../figures";

type Days = Overview["signIns"];

const GRID_STEPS = 4;
const MAX_DATE_LABELS = 7;

/** The share of a day's width that its bar fills. */
const BAR_SHARE = 0.64;

const dayFormat = new Intl.DateTimeFormat("en", { month: "short", day: "numeric", timeZone: "UTC" });
const compactFormat = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

export const dayName = (date: string) => dayFormat.format(new Date(date));
const percent = (share: number) => `${(share * 100).toFixed(3)}%`;

/** The smallest round, whole distance between grid lines that leaves room for the peak. */
function gridStep(peak: number): number {
  const least = Math.max(1, peak / GRID_STEPS);
  const magnitude = 10 ** Math.floor(Math.log10(least));
  const steps = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8].map((factor) => factor * magnitude);
  return steps.find((step) => step >= least && Number.isInteger(step)) ?? 10 * magnitude;
}

export function SignInChart({ days, summary }: { days: Days; summary: string }) {
  const peak = Math.max(...days.map(({ succeeded, failed }) => succeeded + failed));
  const step = gridStep(peak);
  return (
    <div className="pt-2 pr-2 pb-7 pl-9">
      <svg role="img" aria-label={summary} className="h-44 w-full overflow-visible text-xs sm:h-56">
        {Array.from({ length: GRID_STEPS + 1 }, (_, line) => (
          <GridLine key={line} value={line * step} y={percent(1 - line / GRID_STEPS)} />
        ))}
        {days.map((day, index) => (
          <DayBar key={day.date} day={day} index={index} count={days.length} top={step * GRID_STEPS} />
        ))}
        <DateLabels days={days} />
        {peak === 0 && (
          <text x="50%" y="40%" textAnchor="middle" className="fill-muted text-sm">
            No sign-ins in this period
          </text>
        )}
      </svg>
    </div>
  );
}

function GridLine({ value, y }: { value: number; y: string }) {
  return (
    <>
      <line x2="100%" y1={y} y2={y} shapeRendering="crispEdges" className="stroke-line" />
      <text x={-10} y={y} dy="0.35em" textAnchor="end" className="fill-muted tabular-nums">
        {compactFormat.format(value)}
      </text>
    </>
  );
}

function DayBar({
  day,
  index,
  count,
  top,
}: {
  day: Days[number];
  index: number;
  count: number;
  top: number;
}) {
  const { date, succeeded, failed } = day;
  const bar = { x: percent((index + (1 - BAR_SHARE) / 2) / count), width: percent(BAR_SHARE / count), rx: 2 };
  return (
    <g className="group">
      <title>{`${dayName(date)}: ${counted(succeeded, "sign-in")}, ${formatNumber(failed)} failed`}</title>
      <rect
        x={percent(index / count)}
        width={percent(1 / count)}
        height="100%"
        className="fill-transparent group-hover:fill-ink/5"
      />
      <rect
        {...bar}
        y={percent(1 - succeeded / top)}
        height={percent(succeeded / top)}
        className="fill-accent"
      />
      <rect
        {...bar}
        y={percent(1 - (succeeded + failed) / top)}
        height={percent(failed / top)}
        className="fill-rose-400"
      />
    </g>
  );
}

/** Counted back from today, which so always has one. A phone has room for every other. */
function DateLabels({ days }: { days: Days }) {
  const interval = Math.ceil(days.length / MAX_DATE_LABELS);
  return days.map(({ date }, index) => {
    const place = (days.length - 1 - index) / interval;
    if (!Number.isInteger(place)) return null;
    return (
      <text
        key={date}
        x={percent((index + 0.5) / days.length)}
        y="100%"
        dy={22}
        textAnchor="middle"
        className={`fill-muted ${place % 2 === 1 ? "max-sm:hidden" : ""}`}
      >
        {dayName(date)}
      </text>
    );
  });
}
