import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { setRuntime } from "./runtime";
import { defineWorkQueue } from "./work-queue";

beforeEach(() => {
  setRuntime({ singletons: new Map() });
  vi.useFakeTimers();
});
afterEach(() => vi.useRealTimers());

/** Queues `count` pieces of work that end when told to. `handedOn` lists those whose callers have heard. */
async function queued(count, bounds) {
  const inTurn = defineWorkQueue("test", { running: 1, waiting: 10, ...bounds });
  const [started, handedOn] = [[], []];
  for (let index = 0; index < count; index++) {
    void inTurn(() => new Promise((resolve, reject) => started.push({ resolve, reject }))).then(
      () => handedOn.push(index),
      (error) => handedOn.push(error.code),
    );
  }
  await vi.advanceTimersByTimeAsync(0);
  async function end(index, error) {
    if (error) started[index].reject(error);
    else started[index].resolve();
    await vi.advanceTimersByTimeAsync(0);
  }
  return { inTurn, started, handedOn, end };
}

test("a result is not held when no work is waiting", async () => {
  const { handedOn, end } = await queued(1, { bunch: 3 });
  await end(0);
  expect(handedOn).toEqual([0]);
});

test("results and failures wait for their bunch, while the work goes on", async () => {
  const { started, handedOn, end } = await queued(6, { bunch: 3 });
  await end(0);
  await end(1, { code: "failed" });
  expect([started.length, handedOn]).toEqual([3, []]);
  await end(2);
  expect(handedOn).toEqual([0, "failed", 2]);
});

test("work that hangs holds an earlier result for 100 ms at most", async () => {
  const { handedOn, end } = await queued(4, { bunch: 3 });
  await end(0);
  await vi.advanceTimersByTimeAsync(99);
  expect(handedOn).toEqual([]);
  await vi.advanceTimersByTimeAsync(1);
  expect(handedOn).toEqual([0]);
});

test("work past the waiting limit is refused at once", async () => {
  const { inTurn } = await queued(1, { waiting: 2 });
  for (let waiting = 0; waiting < 2; waiting++) void inTurn(() => Promise.resolve());
  await expect(inTurn(() => Promise.resolve())).rejects.toMatchObject({ status: 503, code: "busy" });
});
