import { setTimeout as sleep } from "node:timers/promises";
import { now } from "./clock";
import { runtime } from "./runtime";

const DATABASE_TIMEOUT_MS = 2000;

export async function checkHealth() {
  const started = performance.now();
  const query = runtime().pool.query("SELECT 1");
  const answered = await Promise.race([
    query.then(
      () => true,
      () => false,
    ),
    sleep(DATABASE_TIMEOUT_MS, false, { ref: false }),
  ]);
  return {
    status: answered ? "healthy" : "unhealthy",
    checks: {
      database: { status: answered ? "ok" : "error", latency: Math.round(performance.now() - started) },
    },
    timestamp: now().toISOString(),
  };
}
