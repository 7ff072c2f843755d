import pLimit from "p-limit";
import { DomainError } from "./errors";
import { singleton } from "./runtime";

/** Bounds how much costly work runs and waits in this process. The rest is refused at once with 503. */
export function defineWorkQueue(name: string, { running, waiting }: { running: number; waiting: number }) {
  return async <Result>(work: () => Promise<Result>): Promise<Result> => {
    const queue = singleton(`work-queue:${name}`, () => pLimit(running));
    if (queue.pendingCount >= waiting) {
      throw new DomainError(503, "busy", "Portico is busy. Try again in a moment.", { retryAfter: 2 });
    }
    return queue(work);
  };
}
