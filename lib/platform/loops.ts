import { runtime, singleton } from "./runtime";
import { stopSignal } from "./stopping";

/** Work that cannot wait for the job queue's schedule. Every node runs it, so it must claim what it works on. */
export interface Loop {
  name: string;
  /** The pause between two runs. */
  seconds: number;
  /** Gives true to run again at once. */
  run(): Promise<boolean>;
  /** Waits for what the runs have left going. */
  finish?(): Promise<unknown>;
}

function wakers(): Map<string, () => void> {
  return singleton("loops", () => new Map<string, () => void>());
}

/** Cuts this node's pause short. In a command, which runs no loop, it does nothing. */
export function wakeLoop(name: string): void {
  wakers().get(name)?.();
}

async function repeat(loop: Loop): Promise<void> {
  let wasFailing = false;
  while (!stopSignal().aborted) {
    // Set before the run, so that a call during it is not missed.
    const woken = new Promise<void>((resolve) => wakers().set(loop.name, resolve));
    try {
      const hasMore = await loop.run();
      wasFailing = false;
      if (hasMore) continue;
    } catch (error) {
      // Once, or an outage of the database would flood the log.
      if (!wasFailing) runtime().log.error({ job: loop.name, error }, "job failed");
      wasFailing = true;
    }
    const timer = setTimeout(wakeLoop, loop.seconds * 1000, loop.name);
    await woken;
    clearTimeout(timer);
  }
  await loop.finish?.();
}

/** Resolves when the server has been told to stop and every loop has ended. */
export async function runLoops(loops: Loop[]): Promise<void> {
  stopSignal().addEventListener("abort", () => loops.forEach(({ name }) => wakeLoop(name)));
  await Promise.all(loops.map(repeat));
}
