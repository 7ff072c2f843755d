import { Client } from "undici";

export const CONNECTIONS = 32;

function post(client, { path, authorization }, body) {
  const headers = { authorization, "content-type": "application/x-www-form-urlencoded" };
  // undici's low-level interface, so that the load takes as little of the machine as it can.
  return new Promise((resolve, reject) => {
    let status;
    let text = "";
    client.dispatch(
      { method: "POST", path, headers, body },
      {
        onRequestStart() {},
        onResponseStart: (_controller, statusCode) => (status = statusCode),
        onResponseData: (_controller, chunk) => (text += chunk),
        onResponseEnd: () =>
          status === 200 ? resolve(JSON.parse(text)) : reject(new Error(`${path}: ${status} ${text}`)),
        onResponseError: (_controller, error) => reject(error),
      },
    );
  });
}

/**
 * Keeps every connection busy on loopback until the time or the count is reached, whichever is first.
 * `check` sees every answer, and one that it refuses ends the benchmark.
 */
export async function load(target, { seconds, count = 1_000_000, body, check }) {
  const latencies = [];
  const started = performance.now();
  let sent = 0;
  async function work() {
    const client = new Client(`http://127.0.0.1:${target.port}`);
    try {
      while (sent < count && performance.now() - started < seconds * 1000) {
        const before = performance.now();
        const answer = await post(client, target, body(sent++));
        latencies.push(performance.now() - before);
        if (!check(answer)) throw new Error(`${target.path} gave a wrong answer.`);
      }
    } finally {
      await client.close();
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return {
    rate: latencies.length / ((performance.now() - started) / 1000),
    p99: percentile(latencies, 0.99),
  };
}

export function percentile(values, fraction) {
  return values.toSorted((first, second) => first - second)[Math.floor(values.length * fraction)];
}

/** Gives the milliseconds that `work` took, and its result. */
export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return [performance.now() - started, result];
}
