// A light, mixed load that notes what was acknowledged, and every answer that a fault does not excuse.
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { newAddress } from "../../support/accounts.js";
import { Agent } from "../../support/agent.js";
import * as flow from "../../support/flows.js";
import { ADMIN_TOKEN, waitFor } from "../../support/install.js";

const MAX_ROUNDS = 1500;
const MAX_MS = 60_000;

class Unexpected extends Error {
  constructor(response, text) {
    super(`${response.status} ${text.slice(0, 200)}`);
    this.status = response.status;
    this.isOutage = response.status === 503 && Number(response.headers.get("retry-after")) > 0;
  }
}

/** The head of an answer came, and then its connection broke. */
class CutOff extends Error {
  status = "cut off";
}

/** Gives the body, parsed if it is JSON, of an answer that has this status and passes the check. */
async function expected(answering, status, check = () => true) {
  const response = await answering;
  const text = await response.text().catch((cause) => {
    throw new CutOff(`${response.status}, cut off`, { cause });
  });
  const body = response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text;
  if (response.status !== status || !check(body, response)) throw new Unexpected(response, text);
  return body;
}

async function prepareTasks(site, { user, client, service }, acknowledged) {
  const agent = await flow.signedInAgent(site, user);
  let tokens = await flow.tokensFor(agent, client);
  const accessToken = tokens.access_token;
  acknowledged.refreshToken = tokens.refresh_token;
  const revokedBefore = await flow.serviceToken(site, service);
  await flow.revoke(site, service, revokedBefore);

  const call = (path, init) => new Agent(site).fetch(path, init);
  const post = (path, { id, secret }, params) =>
    call(`/api/oidc/${path}`, {
      method: "POST",
      headers: { authorization: flow.basic(id, secret) },
      body: new URLSearchParams(params),
    });
  const withJson = (body, headers) => ({
    method: "POST",
    headers: { "content-type": "application/json", origin: site.issuer, ...headers },
    body: JSON.stringify(body),
  });
  const hasCode = (_, { headers }) => new URL(headers.get("location")).searchParams.has("code");

  return {
    async createUser() {
      const init = withJson({ email: newAddress() }, { authorization: `Bearer ${ADMIN_TOKEN}` });
      acknowledged.userIds.push((await expected(call("/api/admin/users", init), 201)).data.id);
    },
    // After a failure it sends the same token again, as an app would.
    async refresh() {
      const params = { grant_type: "refresh_token", refresh_token: tokens.refresh_token };
      tokens = await expected(post("token", client, params), 200);
      acknowledged.refreshToken = tokens.refresh_token;
      acknowledged.refreshRequests++;
    },
    async revoke() {
      const issued = await expected(post("token", service, { grant_type: "client_credentials" }), 200);
      await expected(post("token/revoke", service, { token: issued.access_token }), 200);
      acknowledged.revokedTokens.push(issued.access_token);
    },
    async signInAndOut() {
      const visitor = new Agent(site);
      const credentials = { email: user.email, password: user.password };
      await expected(visitor.fetch("/api/auth/sign-in/email", withJson(credentials)), 200);
      const cookie = await visitor.jar.getCookieString(site.issuer);
      await expected(visitor.fetch("/api/auth/logout", withJson({})), 200);
      acknowledged.endedCookies.push(cookie);
    },
    introspect: () =>
      expected(post("token/introspect", service, { token: revokedBefore }), 200, ({ active }) => !active),
    userinfo: () =>
      expected(call("/api/oidc/userinfo", { headers: { authorization: `Bearer ${accessToken}` } }), 200),
    authorize: () => expected(agent.fetch(flow.authorization(client).path), 303, hasCode),
    sessionApi: () => expected(agent.fetch("/api/auth/me"), 200),
    page: () => expected(agent.fetch("/account"), 200, (html) => html.includes(user.email)),
  };
}

/** Each task repeats until `stop`, the end of the test, or its own bounds. `excused` lists further statuses, or "cut off". */
export async function startLoad(site, cast, { excused = [], pauseMs = 80 } = {}) {
  const acknowledged = { userIds: [], refreshRequests: 0, revokedTokens: [], endedCookies: [] };
  const tasks = Object.entries(await prepareTasks(site, cast, acknowledged));
  const counts = { served: {}, refused: {} };
  const wrong = [];
  const deadline = Date.now() + MAX_MS;
  let isStopped = false;

  async function repeat([name, task]) {
    const count = (outcome) => (counts[outcome][name] = (counts[outcome][name] ?? 0) + 1);
    for (let round = 0; round < MAX_ROUNDS && Date.now() < deadline && !isStopped; round++) {
      try {
        await task();
        count("served");
      } catch (error) {
        if (error.isOutage) count("refused");
        else if (!excused.includes(error.status)) wrong.push(`${name}: ${error.message}`);
      }
      await sleep(pauseMs);
    }
  }

  /** Waits until every task has had this outcome a few more times. */
  async function until(outcome) {
    const before = { ...counts[outcome] };
    const behind = () => tasks.filter(([name]) => (counts[outcome][name] ?? 0) < (before[name] ?? 0) + 3);
    await waitFor(() => wrong.length > 0 || behind().length === 0, `all tasks to be ${outcome}`, 40);
    if (wrong.length > 0) throw new Error(`Wrong answers:\n${wrong.join("\n")}`);
  }

  const running = Promise.all(tasks.map(repeat));
  async function stop() {
    isStopped = true;
    await running;
  }
  onTestFinished(stop);
  await until("served");
  return { acknowledged, wrong, refused: counts.refused, until, stop };
}
