import { DAY, HOUR, MINUTE } from "@/lib/platform/clock";

export const UNITS = { second: 1, minute: MINUTE, hour: HOUR, day: DAY };
type Unit = keyof typeof UNITS;

/** In the largest unit that leaves no fraction. */
export function splitDuration(seconds: number): { amount: number; unit: Unit } {
  const fits = (unit: Unit) => seconds >= UNITS[unit] && seconds % UNITS[unit] === 0;
  const unit = (Object.keys(UNITS) as Unit[]).findLast(fits) ?? "second";
  return { amount: seconds / UNITS[unit], unit };
}

export function durationInWords(seconds: number): string {
  const { amount, unit } = splitDuration(seconds);
  return `${amount.toLocaleString("en")} ${unit}${amount === 1 ? "" : "s"}`;
}

/** Options for a select, by their seconds. */
export function durationOptions(prefix: string, durations: number[]): Record<string, string> {
  return Object.fromEntries(durations.map((seconds) => [seconds, `${prefix} ${durationInWords(seconds)}`]));
}
