import { setMaxListeners } from "node:events";
import { singleton } from "./runtime";

function controller(): AbortController {
  return singleton("stopping", () => {
    const created = new AbortController();
    setMaxListeners(0, created.signal);
    return created;
  });
}

/** Fires when the server is told to stop, for work that would otherwise go on and hold it up. */
export function stopSignal(): AbortSignal {
  return controller().signal;
}

export function announceStop(): void {
  controller().abort();
}
