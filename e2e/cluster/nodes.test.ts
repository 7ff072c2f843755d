// Three nodes behind the nginx configuration of docs/deployment.md, with its addresses changed and without TLS.
import fs from "node:fs";
import { join } from "node:path";
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from "jose";
import { afterAll, describe, expect, test } from "vitest";
import { startProxy } from "../interop/proxies.js";
import { freshCode, personWithTotp, successes, visitor } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import * as flows from "../support/flows.js";
import { newClient, newService, newUser, times, token } from "../support/flows.js";
import { openInbox } from "../support/inbox.js";
import { freePort, ROOT } from "../support/install.js";
import { newDatabase } from "../support/served.js";
import { createNodes, startTogether, tally } from "./services.js";

const port = await freePort();
const issuer = `http://127.0.0.1:${port}`;
const inbox = await openInbox();
afterAll(() => inbox.close());
const nodes = await createNodes(3, {
  ...inbox.env,
  DATABASE_URL: await newDatabase({ empty: true }),
  PORTICO_ISSUER: issuer,
});
await startTogether(nodes);
const [first, , last] = nodes;

const site = /```nginx\n([^`]+)```/
  .exec(fs.readFileSync(join(ROOT, "docs/deployment.md"), "utf8"))![1]!
  .replace(/(server 10\.\S+\s*)+/, nodes.map((node) => `server 127.0.0.1:${node.port};\n`).join(""))
  .replace("listen 443 ssl;", `listen ${port};\nadd_header X-Node $upstream_addr always;`)
  .replaceAll(/ssl_certificate.*/g, "");
const nginx = await startProxy("nginx", port, site);
afterAll(() => nginx.stop());
const balancer = { issuer, url: issuer };

type Node = (typeof nodes)[number];
/** In parallel, spread evenly over the nodes. */
const everywhere = <Answer>(count: number, send: (node: Node) => Promise<Answer>): Promise<Answer[]> =>
  times(count, (index: number) => send(nodes[index % nodes.length]));

const client = await newClient(first);

test("nodes that start together on an empty database set it up once", async () => {
  const folders = fs.readdirSync(join(ROOT, "prisma/migrations")).filter((name) => /^\d/.test(name));
  const applied = await first.sql("SELECT migration_name AS name FROM _prisma_migrations ORDER BY 1");
  expect(applied).toEqual(folders.sort().map((name) => ({ name })));
  expect(await first.sql("SELECT slug FROM tenants")).toEqual([{ slug: "default" }]);
  const keySets = await everywhere(3, async ({ url }) => {
    const { jwks_uri } = await (await fetch(`${url}/.well-known/openid-configuration`)).json();
    return (await fetch(url + new URL(jwks_uri).pathname)).text();
  });
  expect(new Set(keySets).size).toBe(1);
  expect(nodes.flatMap((node) => node.logs).filter(({ level }) => level !== "info")).toEqual([]);
});

test("a sign-in with a second factor and consent changes node at every request", async () => {
  const user = await personWithTotp(first);
  const app = await newClient(first, { firstParty: false });
  const servedBy: (string | null)[] = [];
  const agent = new (class extends Agent {
    override async fetch(...args: Parameters<Agent["fetch"]>) {
      const response = await super.fetch(...args);
      servedBy.push(response.headers.get("x-node"));
      return response;
    }
  })(balancer);

  const request = flows.authorization(app);
  const login = await agent.open(request.path);
  const scripts = login.document.querySelectorAll("script[src]");
  expect(scripts.length).toBeGreaterThan(0);
  for (const script of scripts) expect((await agent.fetch(script.getAttribute("src"))).status).toBe(200);
  const refused = await agent.submit(login, { email: user.email, password: "not the password" });
  const challenge = await agent.submit(refused, { email: user.email, password: user.password });
  const consent = await agent.submit(challenge, { code: await freshCode(first, user) });
  expect(consent.url.pathname).toBe("/consent");
  const { params } = await agent.submit(consent, { answer: "allow" });
  const tokens = await token(balancer, app, { ...request.redemption, code: params.code });
  const info = await flows.userinfo(balancer, tokens.body.access_token);

  expect(decodeJwt(tokens.body.id_token)).toMatchObject({ iss: issuer, amr: ["pwd", "otp", "mfa"] });
  expect(info.body.email).toBe(user.email);
  servedBy.push(tokens.headers.get("x-node"), info.headers.get("x-node"));
  expect(new Set(servedBy).size).toBe(3);
  expect(servedBy.filter((node, index) => node === servedBy[index - 1])).toEqual([]);
});

describe("among parallel uses on all nodes, one succeeds", () => {
  test("of a code, and the replay revokes its tokens everywhere", async () => {
    const redemption = await flows.codeFor(await flows.signedInAgent(first), client);
    const answers = await everywhere(9, (node) => token(node, client, redemption));
    expect(tally(answers)).toEqual({ 200: 1, 400: 8 });
    const { access_token } = answers.find(({ status }) => status === 200)!.body;
    expect(await everywhere(3, (node) => flows.isActive(node, client, access_token))).not.toContain(true);
  });

  test("of a refresh token without a grace period", async () => {
    await first.admin("PUT", "/settings", { refreshGracePeriod: 0 });
    for (const node of nodes) {
      await expect.poll(async () => (await node.admin("GET", "/settings")).data.refreshGracePeriod).toBe(0);
    }
    const { refresh_token } = await flows.tokensFor(await flows.signedInAgent(first), client);
    const answers = await everywhere(9, (node) => flows.refresh(node, client, refresh_token));
    expect(tally(answers)).toEqual({ 200: 1, 400: 8 });
  });

  test("of a sign-in link", async () => {
    const { email } = await newUser(first);
    await visitor(first).auth("passwordless/start", { identifier: email });
    const { token: link } = await inbox.take(email, /^Sign in/);
    const answers = await everywhere(9, (node) =>
      visitor(node).auth("passwordless/confirm", { token: link }),
    );
    expect(successes(answers)).toBe(1);
  });

  test("of a client's assertion", async () => {
    const { publicKey, privateKey } = await generateKeyPair("ES256");
    const { id } = await newService(first, { jwks: { keys: [await exportJWK(publicKey)] } });
    const params = {
      grant_type: "client_credentials",
      client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
      client_assertion: await new SignJWT({ iss: id, sub: id, aud: issuer, jti: flows.random() })
        .setProtectedHeader({ alg: "ES256" })
        .setExpirationTime("1m")
        .sign(privateKey),
    };
    expect(tally(await everywhere(9, (node) => token(node, { id }, params)))).toEqual({ 200: 1, 401: 8 });
  });
});

describe("one rate limit holds for all nodes", () => {
  test("on passwords, whatever address the visitor claims", async () => {
    const user = await newUser(first);
    const guesses = await times(15, () => visitor(balancer).signIn({ ...user, password: "a wrong guess" }));
    expect(tally(guesses)).toEqual({ 401: 10, 429: 5 });
    expect(tally(await times(3, () => visitor(balancer).signIn(user)))).toEqual({ 429: 3 });
  });

  test("on a client's secret", async () => {
    const service = await newService(first);
    const ask = (secret: string) =>
      token(balancer, { ...service, secret }, { grant_type: "client_credentials" });
    expect(tally(await times(30, () => ask("wrong")))).toEqual({ 401: 30 });
    expect(tally(await times(3, () => ask("wrong")))).toEqual({ 429: 3 });
    expect(tally(await times(3, () => ask(service.secret)))).toEqual({ 429: 3 });
  });
});

test("a changed client is seen on every node within a second", async () => {
  const service = await newService(first);
  const ask = async () =>
    tally(
      await everywhere(3, (node) =>
        token(node, service, { grant_type: "client_credentials", scope: "write" }),
      ),
    );
  expect(await ask()).toEqual({ 200: 3 });
  await last.admin("PUT", `/clients/${service.id}`, { allowedScopes: ["read"] });
  await expect.poll(ask, { timeout: 1000 }).toEqual({ 400: 3 });
});

test("a scheduled job that is due runs on one node", async () => {
  const jobs = () => first.sql("SELECT state FROM pgboss.job WHERE name = 'clean-up'");
  const runs = () =>
    nodes.flatMap((node) => node.logs).filter(({ msg }) => msg === "audit checkpoint").length;
  await expect.poll(async () => (await jobs()).filter(({ state }) => state !== "completed")).toEqual([]);
  await first.sql("DELETE FROM pgboss.job WHERE name = 'clean-up'");
  const runsBefore = runs();

  // Due in one minute alone, of which more is left than the 30 seconds between a node's looks at the schedule.
  await first.sql(`
    UPDATE pgboss.schedule SET cron = to_char((now() + interval '35 s') AT TIME ZONE 'UTC', 'FMMI FMHH24 "* * *"')
    WHERE name = 'clean-up'`);
  const invitingAllToLook = async () => {
    await first.sql("UPDATE pgboss.version SET cron_on = NULL");
    return jobs();
  };
  await expect.poll(invitingAllToLook, { timeout: 120_000 }).toContainEqual({ state: "completed" });
  const pending =
    "SELECT FROM pgboss.job WHERE name IN ('clean-up', '__pgboss__send-it') AND state < 'completed'";
  await expect.poll(() => first.sql(pending)).toEqual([]);
  expect(await jobs()).toHaveLength(1);
  await expect.poll(runs).toBe(runsBefore + 1);
});

test("the balancer passes over a node that has stopped", async () => {
  const service = await newService(first);
  expect(await last.stop()).toBe(0);
  const answers = await times(9, () => token(balancer, service, { grant_type: "client_credentials" }));
  expect(tally(answers)).toEqual({ 200: 9 });
});
