import pLimit from "p-limit";
import { DomainError } from "./errors";
import { singleton } from "./runtime";

/** The longest that a result waits for its bunch. */
const HOLD_MS = 100;

interface Bounds {
  running: number;
  waiting: number;
  /**
   * While work is waiting, results are handed on this many together. What follows then shares its statements,
   * and finds its code in the processor's caches, which each password hash empties.
   */
  bunch?: number;
}

function newQueue({ running, bunch = 1 }: Bounds) {
  const limit = pLimit(running);
  const held: (() => void)[] = [];
  let overdue: NodeJS.Timeout | undefined;

  function release(): void {
    clearTimeout(overdue);
    for (const resume of held.splice(0)) resume();
  }

  function joinBunch(): Promise<void> {
    return new Promise((resolve) => {
      if (held.push(resolve) >= bunch || limit.pendingCount === 0) release();
      else if (held.length === 1) overdue = setTimeout(release, HOLD_MS);
    });
  }

  return { limit, joinBunch };
}

/** Bounds how much costly work runs and waits in this process. The rest is refused at once with 503. */
export function defineWorkQueue(name: string, bounds: Bounds) {
  return async <Result>(work: () => Promise<Result>): Promise<Result> => {
    const { limit, joinBunch } = singleton(`work-queue:${name}`, () => newQueue(bounds));
    if (limit.pendingCount >= bounds.waiting) {
      throw new DomainError(503, "busy", "Portico is busy. Try again in a moment.", { retryAfter: 2 });
    }
    return limit(work).finally(joinBunch);
  };
}
