import { singleton } from "./runtime";

/** Callers who want the same work at the same time, in this process, share one run of it. */
export function defineSharedWork<Result>(name: string) {
  const running = () => singleton(`shared-work:${name}`, () => new Map<string, Promise<Result>>());
  return {
    run(key: string, work: () => Promise<Result>): Promise<Result> {
      const shared = running().get(key) ?? work().finally(() => running().delete(key));
      running().set(key, shared);
      return shared;
    },
    /** Waits for what runs now. */
    async finish(): Promise<void> {
      await Promise.allSettled(running().values());
    },
  };
}
