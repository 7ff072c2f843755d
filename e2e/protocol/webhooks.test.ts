import { createHmac, randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { describe, expect, onTestFinished, test } from "vitest";
import { dataOf, newAddress } from "../support/accounts.js";
import { expectStatus, fieldsOf, newKey, newRole } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { answerWith, hang, makeDue, openReceiver, subscribe } from "../support/receiver.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox } = await serveWithInbox();
const admin = portico.admin.bind(portico);
const CREATED = { events: ["user.created"] };
const addUser = async () => dataOf(await admin("POST", "/users", { email: newAddress() }));
const rowsOf = ({ id }) => portico.sql(`SELECT "dueAt" FROM deliveries WHERE "endpointId" = $1`, [id]);

async function nextRequest({ receiver }) {
  const count = receiver.requests.length;
  await addUser();
  return receiver.nth(count + 1);
}

describe("managing", () => {
  test("create, read, list, change and delete", async () => {
    const client = await flow.newClient(portico);
    const { id, path, url, secret } = await subscribe(portico, { ...CREATED, clientId: client.id });
    await subscribe(portico);
    expect(secret).toMatch(/^whsec_/);
    const view = dataOf(await admin("GET", path));
    expect(view).toMatchObject({ id, url, ...CREATED, clientId: client.id, isActive: true });
    expect(dataOf(await admin("GET", `/webhooks?clientId=${client.id}`))).toEqual([view]);
    expect((await admin("GET", "/webhooks?pageSize=1")).meta.pagination.total).toBe(2);

    const changes = { events: ["account.linked", "account.unlinked"], description: "CRM", clientId: null };
    expect(dataOf(await admin("PUT", path, { ...view, ...changes }))).toMatchObject({ url, ...changes });
    expect(dataOf(await admin("PUT", path, { isActive: false }))).toMatchObject(changes);
    await expectStatus(admin, 200, [["DELETE", path]]);
    await expectStatus(admin, 404, [
      ["GET", path],
      ["DELETE", path],
      ["GET", `${path}/deliveries`],
    ]);
  });

  test("refuses by field what cannot work", async () => {
    const { path, url } = await subscribe(portico, { events: [] });
    for (const [field, value] of [
      ["url", "http://app.example/hook"],
      ["url", "app.example/hook"],
      ["url", "https://name:password@app.example/hook"],
      ["events", ["user.exploded"]],
      ["events", ["*"]],
      ["secret", "s".repeat(31)],
      ["secret", `whsec_${"!".repeat(32)}`],
      ["clientId", "no-such-client"],
    ]) {
      const answers = [
        await admin("POST", "/webhooks", { url, events: [], [field]: value }),
        await admin("PUT", path, { [field]: value }),
      ];
      for (const answer of answers) expect(fieldsOf(answer).join(), String(value)).toMatch(field);
    }
  });

  test("a secret is in no later answer, log line, audit entry or row", async () => {
    const hook = await subscribe(portico, CREATED);
    const own = flow.random();
    const answers = [await admin("PUT", hook.path, { secret: own })];
    const rotated = dataOf(await admin("POST", `${hook.path}/rotate-secret`, {})).secret;
    await addUser();
    answers.push(await hook.tried(), await subscribe(portico, { secret: own }));
    answers.push(await admin("GET", hook.path), await admin("GET", "/webhooks"));
    const rows = [];
    for (const table of ["webhooks", "deliveries", "audit_entries"])
      rows.push(await portico.sql(`SELECT ${table}::text FROM ${table}`));
    const everything = JSON.stringify([answers, rows]) + portico.output;
    expect(everything).toContain("webhook.secret_rotated");
    for (const secret of [hook.secret, own, rotated])
      expect(everything).not.toContain(secret.replace("whsec_", ""));
  });

  test("takes its permissions, and shows nobody what their role keeps from them", async () => {
    const holding = async (...permissions) =>
      (await newKey(portico, { role: await newRole(portico, permissions) })).admin;
    const hook = await subscribe(portico, CREATED);
    const { email } = await addUser();
    const delivery = `${hook.path}/deliveries/${(await hook.tried()).id}`;
    const reads = ["/webhooks", hook.path, `${hook.path}/deliveries`, delivery].map((path) => ["GET", path]);
    const revealing = [
      ["POST", "/webhooks", { url: hook.url, ...CREATED }],
      ["PUT", hook.path, { url: `${hook.url}/other` }],
      ["POST", `${delivery}/replay`],
    ];
    const reader = await holding("webhooks:read", "users:read");
    await expectStatus(await holding("users:read"), 403, reads);
    await expectStatus(reader, 200, reads);
    await expectStatus(reader, 403, [
      ...revealing,
      ["POST", `${hook.path}/test`],
      ["POST", `${hook.path}/rotate-secret`, {}],
      ["DELETE", hook.path],
    ]);
    expect(dataOf(await reader("GET", delivery)).body).toContain(email);

    const blindToUsers = await holding("webhooks:read", "webhooks:write");
    await expectStatus(blindToUsers, 403, revealing);
    expect(dataOf(await blindToUsers("GET", delivery))).toMatchObject({ body: null, attempts: 1 });
  });

  test.each([
    ["switching it off", (hook) => admin("PUT", hook.path, { isActive: false })],
    ["deleting it", (hook) => admin("DELETE", hook.path)],
    ["deleting its client", (hook) => admin("DELETE", `/clients/${hook.clientId}`)],
  ])("%s ends the retries, and nothing new is queued", async (name, end) => {
    const clientId = (await flow.newClient(portico)).id;
    const hook = await subscribe(portico, { ...CREATED, clientId }, answerWith(500));
    await addUser();
    await hook.tried();
    dataOf(await end(hook));
    await addUser();
    expect(await rowsOf(hook)).toEqual([{ dueAt: null }]);
    expect((await admin("GET", hook.path)).status).toBe(name.startsWith("deleting") ? 404 : 200);
  });
});

describe("signatures", () => {
  const hmac = (secret, { body }) => `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`;
  const verify = (secret, { body, headers }, options) => new Webhook(secret, options).verify(body, headers);

  test.each([
    ["a generated secret", undefined, undefined],
    ["one's own base64 secret", randomBytes(32).toString("base64"), undefined],
    ["one's own plain secret", "a-plain-secret.that_is-long-enough!", { format: "raw" }],
  ])("both verify with %s", async (_, own, options) => {
    const hook = await subscribe(portico, { ...CREATED, secret: own });
    const secret = own ?? hook.secret;
    dataOf(await admin("POST", "/users", { email: newAddress(), name: 'Zoë "山田" \\ 🙂' }));
    const request = await hook.receiver.nth(1);
    const event = verify(secret, request, options);
    expect(event.data.name).toBe('Zoë "山田" \\ 🙂');
    expect(request.headers).toMatchObject({
      "content-type": "application/json",
      "x-portico-event": "user.created",
      "x-portico-signature": hmac(secret, request),
      "webhook-id": event.eventId,
    });
    expect(() => verify(secret, { ...request, body: `${request.body} ` }, options)).toThrow("signature");
  });

  const chosen = `whsec_${randomBytes(32).toString("base64")}`;
  test.each([
    ["PUT", (path) => admin("PUT", path, { secret: chosen })],
    ["rotate-secret", (path) => admin("POST", `${path}/rotate-secret`, {})],
  ])("after %s both secrets sign for the overlap, and then only the new one", async (_, rotate) => {
    const hook = await subscribe(portico, CREATED);
    const { secret = chosen, previousExpiresAt, updatedAt } = dataOf(await rotate(hook.path));
    expect((Date.parse(previousExpiresAt) - Date.parse(updatedAt)) / 60_000).toBeCloseTo(10, 0);
    const during = await nextRequest(hook);
    expect(verify(hook.secret, during)).toEqual(verify(secret, during));
    expect(during.headers).toMatchObject({
      "x-portico-signature": hmac(secret, during),
      "x-portico-signature-previous": hmac(hook.secret, during),
    });

    await portico.sql(`UPDATE webhooks SET "previousExpiresAt" = now() - interval '1 second'`);
    const after = await nextRequest(hook);
    expect(verify(secret, after).eventType).toBe("user.created");
    expect(() => verify(hook.secret, after)).toThrow("signature");
    expect(after.headers).not.toHaveProperty("x-portico-signature-previous");
  });

  test("a rotation without overlap ends the old secret at once", async () => {
    const hook = await subscribe(portico, CREATED);
    dataOf(await admin("POST", `${hook.path}/rotate-secret`, { overlap: 0 }));
    const request = await nextRequest(hook);
    expect(() => verify(hook.secret, request)).toThrow("signature");
  });
});

describe("delivering", () => {
  test.each([302, 307])("a redirect by %i is a failure, and is not followed", async (status) => {
    const elsewhere = await openReceiver();
    const hook = await subscribe(portico, CREATED, answerWith(status, "", { location: elsewhere.url }));
    await addUser();
    expect(await hook.tried()).toMatchObject({ status: "pending", statusCode: status, deliveredAt: null });
    expect(elsewhere.requests).toEqual([]);
  });

  function endless(response) {
    const timer = setInterval(() => response.write("x".repeat(300)), 1);
    response.on("close", () => clearInterval(timer));
  }
  test.each([
    ["a huge", answerWith(200, "x".repeat(5_000_000)), "x".repeat(1024)],
    ["a binary", answerWith(200, Buffer.from([0x61, 0, 0xff, 0x62])), "a\uFFFDb"],
    ["an endless", endless, "x".repeat(1024)],
  ])("a 2xx with %s body is a success, and an excerpt is kept", async (_, answer, response) => {
    const hook = await subscribe(portico, CREATED, answer);
    await addUser();
    expect(await hook.tried()).toMatchObject({ status: "delivered", statusCode: 200, response, error: null });
  });

  test("retries follow the schedule and then end, and a replay sends the same event", async () => {
    const hook = await subscribe(portico, CREATED, answerWith(503, "Busy"));
    const waker = await subscribe(portico, { events: [] });
    await addUser();
    for (const [index, seconds] of [5, 60, 300, 900, 3600, 21_600, 86_400].entries()) {
      const { nextRetryAt, history } = await hook.tried(index + 1);
      const waits =
        (Date.parse(nextRetryAt) - Date.parse(history[0].createdAt) - history[0].durationMs) / 1000;
      expect(waits).toBeGreaterThanOrEqual(seconds);
      expect(waits).toBeLessThan(seconds + 30);
      await makeDue(portico);
      // Any new delivery makes the dispatcher look, which spares the wait for its next round.
      await admin("POST", `${waker.path}/test`);
    }
    const failed = await hook.tried(8);
    expect(failed).toMatchObject({ status: "failed", nextRetryAt: null, deliveredAt: null });
    expect(failed.history).toMatchObject(Array(8).fill({ statusCode: 503, response: "Busy" }));
    expect(await hook.deliveries("?status=failed")).toEqual([failed]);
    expect(await hook.deliveries("?status=delivered")).toEqual([]);

    hook.receiver.answer = answerWith(200, "Thanks");
    await expectStatus(admin, 202, [["POST", `${hook.path}/deliveries/${failed.id}/replay`]]);
    expect(await hook.tried(9)).toMatchObject({ status: "delivered", statusCode: 200, response: "Thanks" });
    expect(hook.receiver.requests).toMatchObject(
      Array(9).fill({ body: failed.body, headers: { "webhook-id": failed.eventId } }),
    );
  });

  test("a test is sent once, even to a webhook that is off, and a failure names its cause", async () => {
    const [hook, other] = [await subscribe(portico, { isActive: false }), await subscribe(portico)];
    const { id, eventId } = dataOf(await admin("POST", `${hook.path}/test`));
    expect(await hook.news()).toMatchObject([{ eventId, eventType: "webhook.test", aggregateId: hook.id }]);
    await expectStatus(admin, 404, [
      ["GET", `${other.path}/deliveries/${id}`],
      ["POST", `${other.path}/deliveries/${id}/replay`],
    ]);

    hook.receiver.stop();
    dataOf(await admin("POST", `${hook.path}/test`));
    expect(await hook.tried()).toMatchObject({
      status: "failed",
      statusCode: null,
      error: expect.stringContaining("ECONNREFUSED"),
    });
  });

  test("an endpoint that hangs holds up neither another, nor mail", async () => {
    const [stuck, healthy] = [await subscribe(portico, {}, hang), await subscribe(portico)];
    await flow.times(30, addUser);
    await stuck.receiver.nth(8);
    const email = newAddress();
    dataOf(await admin("POST", "/invitations", { email }));
    await inbox.take(email, /invited/);
    expect(await healthy.news()).toHaveLength(31);
    // Not one of its attempts has ended yet.
    expect(await stuck.deliveries("?pageSize=100")).toMatchObject(Array(31).fill({ attempts: 0 }));
    expect(stuck.receiver.requests).toHaveLength(8);
  });

  test("a change that is rolled back at its commit sends nothing", async () => {
    const hook = await subscribe(portico);
    await portico.sql(`
      CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'Refused'; END $$;
      CREATE CONSTRAINT TRIGGER refuse AFTER INSERT ON users INITIALLY DEFERRED
        FOR EACH ROW WHEN (NEW.name = 'Doomed') EXECUTE FUNCTION refuse()`);
    onTestFinished(async () => {
      await portico.sql("DROP FUNCTION refuse CASCADE");
    });
    expect((await admin("POST", "/users", { email: newAddress(), name: "Doomed" })).status).toBe(500);
    const { id } = await addUser();
    expect(await hook.news()).toMatchObject([{ aggregateId: id }]);
  });
});
