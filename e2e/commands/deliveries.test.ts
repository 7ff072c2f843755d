import { decodeJwt } from "jose";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { dataOf, idTokenOf, newAddress } from "../support/accounts.js";
import * as flow from "../support/flows.js";
import { Install } from "../support/install.js";
import { answerWith, hang, makeDue, openReceiver, subscribe } from "../support/receiver.js";
import { newDatabase, servePortico } from "../support/served.js";

const portico = await servePortico();
const addUser = async (node = portico) => dataOf(await node.admin("POST", "/users", { email: newAddress() }));
const idsOf = (items) => items.map(({ id, aggregateId }) => id ?? aggregateId).sort();

async function anotherInstall(env) {
  const { DATABASE_URL, PORTICO_SECRET } = portico.env;
  const other = await Install.create({ env: { DATABASE_URL, PORTICO_SECRET, ...env } });
  onTestFinished(() => other.remove());
  return other;
}

async function restart(env) {
  await portico.stop();
  await portico.start(env);
}

test("after kill -9, every event and logout token arrives, those in flight too", async () => {
  const app = await openReceiver();
  const client = await flow.newClient(portico, { backchannelLogoutUri: app.url });
  const agent = await flow.signedInAgent(portico);
  const { sub, sid } = await idTokenOf(agent, client);
  const down = await subscribe(portico);
  const inFlight = await subscribe(portico, { events: ["session.revoked"] }, hang);
  for (const receiver of [app, down.receiver]) receiver.stop();

  const users = await flow.times(20, () => addUser());
  dataOf(await agent.auth("logout"));
  await inFlight.receiver.nth(1);
  await portico.stop("SIGKILL");

  for (const receiver of [app, down.receiver]) await receiver.start();
  inFlight.receiver.answer = answerWith(200);
  await makeDue(portico);
  await portico.start();
  expect(idsOf(await down.news())).toEqual(idsOf([...users, { id: sid }]));
  const [first, again] = await inFlight.news();
  expect(again).toEqual(first);
  const logoutToken = new URLSearchParams((await app.nth(1)).body).get("logout_token");
  expect(decodeJwt(logoutToken)).toMatchObject({ aud: client.id, sub, sid });
});

test("two nodes on one database deliver each event once", async () => {
  const second = await anotherInstall({ PORTICO_ISSUER: portico.issuer });
  await second.start();
  const held = [];
  const hook = await subscribe(portico, {}, (response) => held.push(response));
  const users = await flow.times(60, (index) => addUser(index % 2 ? portico : second));
  // A node has eight senders for an endpoint, so both are at work now.
  await hook.receiver.nth(16);
  hook.receiver.answer = answerWith(200);
  held.forEach(hook.receiver.answer);
  expect(idsOf(await hook.news())).toEqual(idsOf(users));
});

test("SIGTERM cuts an attempt short, which does not count, and it is made again at the start", async () => {
  const hook = await subscribe(portico, {}, hang);
  const user = await addUser();
  await hook.receiver.nth(1);
  expect(await portico.stop()).toBe(0);
  const isDue = `SELECT "dueAt" <= now() AS "isDue", "retriesLeft" FROM deliveries WHERE "endpointId" = $1`;
  expect(await portico.sql(isDue, [hook.id])).toEqual([{ isDue: true, retriesLeft: 7 }]);

  hook.receiver.answer = answerWith(200);
  await portico.start();
  expect(await hook.news()).toMatchObject([{ aggregateId: user.id }, { aggregateId: user.id }]);
  expect(await hook.deliveries()).toMatchObject([{ status: "delivered", attempts: 1 }]);
});

test("the end of a ban is told, also if no server ran at the time", async () => {
  const { id } = await addUser();
  const until = new Date(Date.now() + 3_600_000);
  dataOf(await portico.admin("POST", `/users/${id}/ban`, { until }));
  const hook = await subscribe(portico);
  await portico.stop();
  await portico.sql(`UPDATE users SET "bannedUntil" = now() - interval '1 second' WHERE id = $1`, [id]);
  await portico.start();
  await hook.receiver.nth(1);
  expect(await hook.news()).toMatchObject([{ eventType: "user.reactivated", aggregateId: id }]);
});

test("a private address is refused unless PORTICO_ALLOW_OUTBOUND lists it", async () => {
  await restart({ PORTICO_ALLOW_OUTBOUND: "192.0.2.0/24" });
  onTestFinished(() => restart());
  const hook = await subscribe(portico);
  for (const host of ["127.0.0.1", "localhost"]) {
    dataOf(await portico.admin("PUT", hook.path, { url: hook.receiver.url.replace("127.0.0.1", host) }));
    dataOf(await portico.admin("POST", `${hook.path}/test`));
    expect(await hook.tried()).toMatchObject({
      status: "failed",
      error: `${host} is a private address that PORTICO_ALLOW_OUTBOUND does not list.`,
    });
  }
  expect(hook.receiver.requests).toEqual([]);
});

test("a manifest creates, updates and exports webhooks, and a running server sends its events", async () => {
  const apply = (content, ...flags) =>
    portico.run(["apply", portico.write("portico.json", JSON.stringify(content)), ...flags]);
  const receiver = await openReceiver();
  const clients = [{ id: "crm", name: "CRM", redirectUris: [flow.CALLBACK] }];
  const webhook = { url: receiver.url, clientId: "crm", events: ["user.created"] };
  const created = await apply({ clients, webhooks: [webhook] });
  const [, secret] = /create webhook \S+\n.*: (whsec_\S+)\n/.exec(created.stdout);
  expect((await apply({ webhooks: [{ ...webhook, secret }] })).stdout).toBe("Nothing to change.\n");
  expect((await apply({ webhooks: [webhook, webhook] })).stderr).toContain("webhooks[1].url");

  const described = { ...webhook, description: "Sales" };
  const dryRun = await apply({ users: [{ email: newAddress() }], webhooks: [described] }, "--dry-run");
  expect(dryRun.stdout).toContain('+ description: "Sales"');
  const email = newAddress();
  expect((await apply({ users: [{ email }], webhooks: [described] })).stdout).toContain(
    `update webhook ${receiver.url}: description\n`,
  );
  const { body, headers } = await receiver.nth(1);
  expect(new Webhook(secret).verify(body, headers).data.email).toBe(email);
  const [{ id }] = dataOf(await portico.admin("GET", "/webhooks?clientId=crm"));
  expect(dataOf(await portico.admin("GET", `/webhooks/${id}/deliveries`))).toHaveLength(1);

  dataOf(await portico.admin("POST", "/webhooks", webhook));
  const { stdout: exported, stderr } = await portico.run(["export"]);
  expect(stderr).toContain("only the oldest is listed");
  const { webhooks } = parse(exported);
  expect(webhooks).toEqual([{ ...described, isActive: true }]);
  expect((await apply(parse(exported))).stdout).toBe("Nothing to change.\n");

  const elsewhere = await anotherInstall({ DATABASE_URL: await newDatabase() });
  expect((await elsewhere.run(["apply", elsewhere.write("portico.yaml", exported)])).code).toBe(0);
  expect(parse((await elsewhere.run(["export"])).stdout).webhooks).toEqual(webhooks);
});
