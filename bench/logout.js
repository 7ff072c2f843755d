// Times a logout from its request until an app has the token. docs/performance.md has the method.
import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { newUser, signedInAgent, tokensFor } from "../e2e/support/flows.js";
import { Install } from "../e2e/support/install.js";
import { logoutApp } from "../e2e/support/logout-app.js";
import { percentile } from "./load.js";

const LOGOUTS = 50;
const TARGET_MS = 1000;

async function timeLogout(portico, user, healthy, others) {
  const agent = await signedInAgent(portico, user);
  for (const { client } of others) await tokensFor(agent, client);
  const { id_token } = await tokensFor(agent, healthy.client);
  const index = healthy.received.length;

  const started = performance.now();
  await agent.fetch(`/api/oidc/end-session?id_token_hint=${id_token}`);
  const { claims, arrivedAt } = await healthy.logout(index);
  assert.equal(claims.sid, decodeJwt(id_token).sid);
  return Math.round(arrivedAt - started);
}

async function measure(portico, healthy, others) {
  const user = await newUser(portico);
  const latencies = [];
  while (latencies.length < LOGOUTS) latencies.push(await timeLogout(portico, user, healthy, others));
  return { "median ms": percentile(latencies, 0.5), "worst ms": Math.max(...latencies) };
}

async function measureBoth() {
  const portico = await Install.create();
  let healthy, hanging;
  try {
    await portico.start();
    healthy = await logoutApp(portico);
    hanging = Object.assign(await logoutApp(portico), { answer: () => undefined });
    const alone = await measure(portico, healthy, []);
    const beside = await measure(portico, healthy, [hanging]);
    assert.equal((await hanging.deliveries(`status=pending&pageSize=${LOGOUTS}`)).length, LOGOUTS);
    return { "one app": alone, "while another app hangs": beside };
  } finally {
    await portico.remove();
    healthy?.close();
    hanging?.close();
  }
}

console.log(`\nFrom the logout request until a healthy app has its token; ${LOGOUTS} logouts a row.`);
const results = await measureBoth();
console.table(results);

const isMet = Object.values(results).every((result) => result["worst ms"] < TARGET_MS);
console.log(`The target (${TARGET_MS} ms) is ${isMet ? "met" : "missed"}.`);
if (!isMet) process.exitCode = 1;
