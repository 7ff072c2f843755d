import { useSyncExternalStore } from "react";

const neverChanges = () => () => undefined;

/** False on the server and until the page's JavaScript runs. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  );
}
