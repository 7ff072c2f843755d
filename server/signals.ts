import { constants } from "node:os";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Gets the exit code by which a shell tells that the signal cut the work short. */
type StopHandler = (exitCode: number) => void;

let current: StopHandler | undefined;
let isListening = false;

/** Replaces the previous handler. Only the first signal counts: npm repeats a Ctrl-C that the terminal has sent. */
export function onStopSignal(handler: StopHandler): void {
  current = handler;
  if (isListening) return;
  isListening = true;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      const due = current;
      current = undefined;
      due?.(128 + constants.signals[signal]);
    });
  }
}
