/** More would leave the process idle while their callers all read their answers. */
const BUNCH = 16;

const waiting: (() => void)[] = [];

function releaseBunch(): void {
  for (const release of waiting.splice(0, BUNCH)) release();
  if (waiting.length > 0) setImmediate(releaseBunch);
}

/**
 * Resolves together with other calls of this turn of the event loop. Their requests then take each next step in a row,
 * and answers that are written in a row spare the kernel a wake-up for each.
 */
export function withOthers(): Promise<void> {
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(releaseBunch);
  });
}
