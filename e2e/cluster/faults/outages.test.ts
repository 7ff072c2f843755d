// Two nodes behind nginx, on a PostgreSQL of their own. Each test leaves them serving for the next.
import pg from "pg";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startProxy } from "../../interop/proxies.js";
import { dataOf, newAddress } from "../../support/accounts.js";
import { Agent } from "../../support/agent.js";
import { allSealed } from "../../support/audit.js";
import * as flow from "../../support/flows.js";
import { freePort, Install, query, SECRET, SHORT_LIVED, waitFor } from "../../support/install.js";
import { makeDue, subscribe } from "../../support/receiver.js";
import { openForwarder } from "./forwarder.js";
import { startLoad } from "./load.js";
import { Postgres, urlAt } from "./postgres.js";

const primary = await Postgres.primary();
afterAll(() => primary.remove());
const forwarder = await openForwarder(primary.port);
afterAll(() => forwarder.close());

const port = await freePort();
const issuer = `http://127.0.0.1:${port}`;
const env = {
  DATABASE_URL: urlAt(forwarder.port),
  PORTICO_SECRET: SECRET,
  PORTICO_ISSUER: issuer,
  PORTICO_TRUSTED_PROXIES: "127.0.0.1",
};
const nodes = await flow.times(2, () => Install.create({ env, command: SHORT_LIVED }));
afterAll(() => Promise.all(nodes.map((node) => node.remove())));
await Promise.all(nodes.map((node) => node.start()));

// With max_fails=0, nginx uses a node again as soon as it is back.
const nginx = await startProxy(
  "nginx",
  port,
  `upstream portico {
    ${nodes.map((node) => `server 127.0.0.1:${node.port} max_fails=0;`).join("\n")}
    keepalive 32;
  }
  server {
    listen ${port};
    location / {
      proxy_pass http://portico;
      proxy_http_version 1.1;
      proxy_set_header Connection "";
      proxy_buffer_size 16k;
      proxy_buffers 8 16k;
    }
  }`,
);
afterAll(() => nginx.stop());

const site = {
  url: issuer,
  issuer,
  admin: Install.prototype.admin,
  sql: (text, values) => query(urlAt(forwarder.target), text, values),
};
// So that a refresh whose answer was lost can be repeated, however slow the machine.
dataOf(await site.admin("PUT", "/settings", { refreshGracePeriod: 600 }));
const cast = {
  user: await flow.newUser(site),
  client: await flow.newClient(site),
  service: await flow.newService(site),
};

const healthOf = async (node) => (await fetch(`${node.url}/api/health`)).status;
const tokenStatus = async (node, service) =>
  (await flow.token(node, service, { grant_type: "client_credentials" })).status;
const column = async (text, values) => (await site.sql(text, values)).map((row) => Object.values(row)[0]);
const refreshEntries = async () =>
  (await column("SELECT count(*)::int FROM audit_entries WHERE action = 'token.refreshed'"))[0];

async function allHealth(status) {
  for (const node of nodes) await expect.poll(() => healthOf(node)).toBe(status);
}

/** Runs the fault under load, then checks everything that was acknowledged before, during and after it. */
async function survive(fault, options) {
  const hook = await subscribe(site, { events: ["user.created"] });
  // So that events are still queued when the fault comes.
  hook.receiver.stop();
  const entriesBefore = await refreshEntries();
  const load = await startLoad(site, cast, options);
  await fault(load);
  await allHealth(200);
  await load.until("served");
  await load.stop();
  expect(load.wrong).toEqual([]);

  const { userIds, refreshToken, refreshRequests, revokedTokens, endedCookies } = load.acknowledged;
  const allUsers = expect.arrayContaining(userIds);
  expect(await column("SELECT id FROM users")).toEqual(allUsers);
  expect(await column(`SELECT "targetId" FROM audit_entries WHERE action = 'user.created'`)).toEqual(
    allUsers,
  );
  expect((await refreshEntries()) - entriesBefore).toBeGreaterThanOrEqual(refreshRequests);
  expect((await flow.refresh(site, cast.client, refreshToken)).status).toBe(200);
  for (const token of revokedTokens) expect(await flow.isActive(site, cast.service, token)).toBe(false);
  for (const cookie of endedCookies) expect(await new Agent(site, { cookie }).isSignedIn()).toBe(false);

  await hook.receiver.start();
  async function deliveredIds() {
    await makeDue(site);
    return hook.receiver.events().map(({ aggregateId }) => aggregateId);
  }
  // Not more often, since making a delivery due also takes it from the node that is sending it.
  await expect.poll(deliveredIds, { interval: 1000, timeout: 60_000 }).toEqual(allUsers);

  await allSealed(site);
  expect(await nodes[0].run(["audit", "verify"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("is intact"),
  });
  return load;
}

test("SIGTERM of one node after the other fails no request behind nginx", async () => {
  const { refused } = await survive(
    async (load) => {
      for (const node of nodes) {
        // So that nginx needs no new connection in the instant that the port closes, which could be reset.
        await flow.times(32, async () => (await fetch(`${issuer}/api/health`)).text());
        expect(await node.stop()).toBe(0);
        await node.start();
        await load.until("served");
      }
    },
    { pauseMs: 20 },
  );
  expect(refused).toEqual({});
});

test("kill -9 of a node loses nothing that it acknowledged, and the other serves on", async () => {
  const { refused } = await survive(
    async (load) => {
      await nodes[1].stop("SIGKILL");
      await load.until("served");
      await nodes[1].start();
    },
    // What becomes of the requests that die with the node, before or after nginx has passed on their head.
    { excused: [502, "cut off"], pauseMs: 20 },
  );
  expect(refused).toEqual({});
});

test.each(["fast", "immediate"])("a database restart (%s) is 503 for a while", async (mode) => {
  await survive(async (load) => {
    await primary.stop(mode);
    await load.until("refused");
    await primary.start();
  });
});

test("a database that turns read-only is 503 until it takes writes again", async () => {
  await survive(async (load) => {
    await primary.set("default_transaction_read_only", "on");
    await load.until("refused");
    await allHealth(503);
    const { stdout: diagnosis } = await nodes[0].run(["doctor"]);
    expect(diagnosis).toContain("takes no writes");
    expect(diagnosis).not.toContain("No server is running");
    await primary.set("default_transaction_read_only", "off");
  });
});

test("a database that hangs is given up, and what changed meanwhile is not served from a cache", async () => {
  const service = await flow.newService(site);
  await survive(async (load) => {
    for (const node of nodes) expect(await tokenStatus(node, service)).toBe(200);
    forwarder.target = undefined;
    forwarder.silence();
    await primary.sql("DELETE FROM clients WHERE id = $1", [service.id]);
    await load.until("refused");
    for (const node of nodes) await expect.poll(() => tokenStatus(node, service)).toBe(503);
    forwarder.target = primary.port;
    await allHealth(200);
    for (const node of nodes) expect(await tokenStatus(node, service)).toBe(401);
  });
});

test("a listener that alone goes silent is replaced, and its node forgets what it had cached", async () => {
  const service = await flow.newService(site);
  await expect.poll(() => forwarder.listeners().length).toBe(nodes.length);
  expect(await tokenStatus(nodes[1], service)).toBe(200);
  forwarder.silence(forwarder.listeners());
  dataOf(await nodes[0].admin("DELETE", `/clients/${service.id}`));
  await expect.poll(() => forwarder.listeners().length).toBe(nodes.length);
  await expect.poll(() => tokenStatus(nodes[1], service)).toBe(401);
});

test("a request whose connection ends in the middle of a query gets 503, on every kind of route", async () => {
  const agent = await flow.signedInAgent(site, cast.user);
  const tokens = await flow.tokensFor(agent, cast.client);
  const asAdmin = { authorization: `Bearer ${nodes[0].env.PORTICO_ADMIN_TOKEN}` };
  const blocker = new pg.Client(urlAt(primary.port));
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query("BEGIN; LOCK users");

  const requests = {
    page: () => agent.fetch("/account"),
    console: () => agent.fetch("/admin/users"),
    authorize: () => agent.fetch(flow.authorization(cast.client).path),
    userinfo: () => flow.userinfo(site, tokens.access_token),
    refresh: () => flow.refresh(site, cast.client, tokens.refresh_token),
    signIn: () => new Agent(site).signIn(cast.user),
    sessionApi: () => agent.auth("GET me"),
    adminRead: () => agent.json("GET", "/api/admin/users", undefined, asAdmin),
    adminWrite: () => agent.json("POST", "/api/admin/users", { email: newAddress() }, asAdmin),
  };
  const answers = {};
  const asking = Object.entries(requests).map(async ([name, request]) => {
    const { status, headers } = await request();
    answers[name] = [status, headers.get("retry-after")];
  });
  await waitFor(async () => {
    await site.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock'");
    return Object.keys(answers).length === asking.length;
  }, "the answers");
  await Promise.all(asking);
  expect(answers).toEqual(Object.fromEntries(Object.keys(requests).map((name) => [name, [503, "2"]])));
});

test("a synchronous standby is not used until it is promoted, and then has everything", async () => {
  const standby = await primary.addSynchronousStandby();
  // After the test's own clean-up, which still needs the database.
  onTestFinished(() => standby.remove());
  await survive(async (load) => {
    await primary.stop("immediate");
    forwarder.target = standby.port;
    await load.until("refused");
    await allHealth(503);
    expect((await nodes[0].run(["migrate"])).stderr).toContain("The database is read-only");

    const refusal = async (path) => {
      const response = await fetch(site.url + path);
      expect([response.status, response.headers.get("retry-after")]).toEqual([503, "2"]);
      return path === "/login" ? response.text() : response.json();
    };
    expect(await refusal("/api/health")).toMatchObject({ status: "unhealthy" });
    expect(await refusal("/api/oidc/jwks")).toMatchObject({ error: "temporarily_unavailable" });
    expect(await refusal("/api/admin/users")).toMatchObject({ error: { code: "service_unavailable" } });
    expect(await refusal("/scim/v2/Users")).toMatchObject({ status: "503" });
    expect(await refusal("/login")).toContain("The database is not available.");
    await standby.promote();
  });
});
