import { Client } from "undici";

export const CONNECTIONS = 32;

/** undici's low-level interface, so that the load takes as little of the machine as it can. */
export function connect(port, localAddress) {
  const client = new Client(`http://127.0.0.1:${port}`, { localAddress });
  const send = (request) =>
    new Promise((resolve, reject) => {
      const answer = { text: "" };
      client.dispatch(request, {
        onRequestStart() {},
        onResponseStart(_controller, status, headers) {
          answer.status = status;
          answer.headers = headers;
        },
        onResponseData: (_controller, chunk) => (answer.text += chunk),
        onResponseEnd: () => resolve(answer),
        onResponseError: (_controller, error) => reject(error),
      });
    });
  return { send, close: () => client.close() };
}

/** Runs `step` in `lanes` loops until the time or the count is reached, whichever is first. A step that throws ends it. */
export async function repeat({ seconds = 300, count = 1_000_000, lanes = CONNECTIONS }, step) {
  const latencies = [];
  const started = performance.now();
  let begun = 0;
  async function work(_, lane) {
    while (begun < count && performance.now() - started < seconds * 1000) {
      const before = performance.now();
      await step(lane, begun++);
      latencies.push(performance.now() - before);
    }
  }
  await Promise.all(Array.from({ length: lanes }, work));
  const took = (performance.now() - started) / 1000;
  return { rate: latencies.length / took, p99: percentile(latencies, 0.99), seconds: took };
}

/**
 * The same with a connection to a server on loopback for each loop, with `ownAddresses` each from another address.
 * `step` gets its `send`, and checks every answer.
 */
export async function load(port, { ownAddresses, ...limits }, step) {
  const connections = Array.from({ length: CONNECTIONS }, (_, lane) =>
    connect(port, ownAddresses && `127.0.1.${lane + 1}`),
  );
  try {
    return await repeat(limits, (lane, index) => step(connections[lane].send, index));
  } finally {
    await Promise.all(connections.map(({ close }) => close()));
  }
}

export function percentile(values, fraction) {
  return values.toSorted((first, second) => first - second)[Math.floor(values.length * fraction)];
}

/** After a warm-up, the contestants take turns, in an order that changes each round. Gives each one's medians. */
export async function alternate(contestants, rounds, sides) {
  for (const run of contestants) await run();
  // As autovacuum would within minutes. Until then, a statement keeps the plan that it got for an empty table.
  for (const side of sides) await side.analyze();
  const results = new Map(contestants.map((run) => [run, []]));
  for (let round = 0; round < rounds; round++) {
    for (const run of round % 2 ? contestants.toReversed() : contestants) results.get(run).push(await run());
  }
  const median = (runs, figure) =>
    percentile(
      runs.map((run) => run[figure]),
      0.5,
    );
  return [...results.values()].map((runs) => ({
    rate: Math.round(median(runs, "rate")),
    p99: Number(median(runs, "p99").toFixed(1)),
  }));
}

/** Gives the milliseconds that `work` took, and its result. */
export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return [performance.now() - started, result];
}

/** For a table's last column. A miss also makes the benchmark exit with 1. */
export function verdict(isMet) {
  if (!isMet) process.exitCode = 1;
  return isMet ? "met" : "missed";
}
