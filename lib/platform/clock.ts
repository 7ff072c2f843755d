// Durations are in seconds everywhere, as in the protocols.
export const MINUTE = 60;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Next.js puts a slower stand-in in its place, which watches for prerendering. The front loads this file before that. */
const NativeDate = Date;

export function now(): Date {
  return new NativeDate();
}

export function fromNow(seconds: number): Date {
  return addSeconds(now(), seconds);
}

export function ago(seconds: number): Date {
  return fromNow(-seconds);
}

export function addSeconds(date: Date, seconds: number): Date {
  return new NativeDate(date.getTime() + seconds * 1000);
}

export function earliest(first: Date, second: Date): Date {
  return first < second ? first : second;
}

export function epochSeconds(date: Date = now()): number {
  return Math.floor(date.getTime() / 1000);
}
