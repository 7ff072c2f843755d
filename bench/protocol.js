// Portico beside oidc-provider. docs/performance.md has the method.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { basic, newService, newUser, random, signedInAgent } from "../e2e/support/flows.js";
import { freePort, Install, ROOT } from "../e2e/support/install.js";
import { CONNECTIONS, load, percentile } from "./load.js";

const ROUNDS = 5;
const SECONDS = 5;
const TOKENS = 10_000;
const IDLE_SECONDS = 30;
const SECRET = random();

const median = (values) => percentile(values, 0.5);
const issuing = { body: () => "grant_type=client_credentials&scope=read" };

async function measureStart(portico) {
  const seconds = [];
  for (let round = 0; round < ROUNDS; round++) {
    await portico.stop();
    const started = performance.now();
    await portico.start();
    await (await fetch(`${portico.url}/api/health`)).json();
    seconds.push((performance.now() - started) / 1000);
  }
  return median(seconds);
}

/** Next.js loads a page on its first use, and a server that has shown none would look smaller and faster. */
async function visitPages(portico) {
  const owner = await signedInAgent(portico, await newUser(portico, { role: "owner" }));
  for (const path of [
    "/login",
    "/logout",
    "/admin",
    "/admin/users",
    "/admin/clients",
    "/admin/clients/new",
    "/demo",
  ])
    await owner.open(path);
}

async function idleMegabytes({ pid }) {
  await sleep(IDLE_SECONDS * 1000);
  return Math.round((Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)])) * 1024) / 1e6);
}

async function startPeer(portico) {
  await portico.sql("CREATE DATABASE peer");
  const port = await freePort();
  const env = {
    PORT: port,
    DATABASE_URL: portico.databaseUrl("peer"),
    CLIENT_SECRET: SECRET,
    NODE_ENV: "production",
  };
  const child = spawn(process.execPath, [join(ROOT, "bench/peer.js")], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  await once(child.stdout, "data");
  return { port, child };
}

function isSignedAccessToken({ access_token: token }) {
  const { alg, typ } = JSON.parse(Buffer.from(token.slice(0, token.indexOf(".")), "base64url"));
  return alg === "ES256" && typ === "at+jwt";
}

async function newTokens(side) {
  const tokens = [];
  await load(side.issueForIntrospection, {
    ...issuing,
    seconds: 60,
    count: TOKENS,
    check: (answer) => tokens.push(answer.access_token),
  });
  return tokens;
}

function introspect(side, tokens, limits) {
  const body = (index) => `token=${tokens[index % tokens.length]}`;
  return load(side.introspect, {
    ...limits,
    body,
    check: ({ active, scope }) => active === true && scope === "read",
  });
}

const WORKLOADS = {
  client_credentials: (side) =>
    load(side.issue, { ...issuing, seconds: SECONDS, check: isSignedAccessToken }),
  "introspection, 10,000 tokens in turn": async (side) =>
    introspect(side, (side.tokens ??= await newTokens(side)), { seconds: SECONDS }),
  "introspection, each token new": async (side) =>
    introspect(side, await newTokens(side), { seconds: 60, count: TOKENS }),
};

async function compare(sides, workload) {
  for (const side of sides) await workload(side);
  const rounds = new Map(sides.map((side) => [side, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const side of round % 2 ? sides.toReversed() : sides) rounds.get(side).push(await workload(side));
  }
  const [ours, theirs] = [...rounds.values()].map((results) => ({
    rate: Math.round(median(results.map(({ rate }) => rate))),
    p99: Number(median(results.map(({ p99 }) => p99)).toFixed(1)),
  }));
  return {
    "Portico /s": ours.rate,
    "p99 ms": ours.p99,
    "oidc-provider /s": theirs.rate,
    "its p99 ms": theirs.p99,
    ratio: Number((ours.rate / theirs.rate).toFixed(2)),
  };
}

const portico = await Install.create();
let peer;
try {
  console.log(
    `${CONNECTIONS} connections; medians of ${ROUNDS} alternating rounds. This takes about five minutes.\n`,
  );
  await portico.start();
  console.log(
    `Second start to ready, PostgreSQL's start included: ${(await measureStart(portico)).toFixed(1)} s`,
  );
  await visitPages(portico);
  console.log(`Idle memory, without PostgreSQL: ${await idleMegabytes(portico.server)} MB`);

  // Portico goes on logging every request, as it does by default. The lines are read and dropped.
  portico.server.stdout.removeAllListeners("data").resume();
  await newService(portico, { id: "jwt", secret: SECRET, accessTokenTtl: 3600 });
  peer = await startPeer(portico);
  const target = ({ port }, path, clientId) => ({ port, path, authorization: basic(clientId, SECRET) });
  const sides = [
    {
      issue: target(portico, "/api/oidc/token", "jwt"),
      issueForIntrospection: target(portico, "/api/oidc/token", "jwt"),
      introspect: target(portico, "/api/oidc/token/introspect", "jwt"),
    },
    {
      issue: target(peer, "/token", "jwt"),
      issueForIntrospection: target(peer, "/token", "opaque"),
      introspect: target(peer, "/token/introspection", "opaque"),
    },
  ];

  const results = {};
  for (const [name, workload] of Object.entries(WORKLOADS)) results[name] = await compare(sides, workload);
  console.table(results);
  console.log(`Idle memory after the load: ${await idleMegabytes(portico.server)} MB`);
} finally {
  peer?.child.kill();
  await portico.remove();
}
