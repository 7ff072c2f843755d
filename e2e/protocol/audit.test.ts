import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { dataOf, newAddress, person, personWithTotp, visitor } from "../support/accounts.js";
import { expectStatus, fieldsOf, newGroup, newKey, newRole, newSlug, withToken } from "../support/admins.js";
import { addEntries, allSealed, fetchAudit, openStream } from "../support/audit.js";
import * as flow from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico } = await serveWithInbox({ passwordlessEnabled: true });
const client = await flow.newClient(portico, { name: "Quarterly Ledger" });

const search = (query) => portico.admin("GET", `/audit?${new URLSearchParams(query)}`);
const entries = async (query) => dataOf(await search(query));
const actions = async (query) => (await entries(query)).map(({ action }) => action);
const idsOf = (found) => found.map(({ id }) => id);
const addressOf = (agent) => agent.headers["x-forwarded-for"];
const keyWith = async (...permissions) => newKey(portico, { role: await newRole(portico, permissions) });

describe("the table", () => {
  const erasing = "SET LOCAL portico.audit_erasure = 'on';";
  const blank = `UPDATE audit_entries SET "ipAddress" = NULL, "userAgent" = NULL`;

  test.each([
    "UPDATE audit_entries SET action = 'user.created'",
    "DELETE FROM audit_entries",
    "TRUNCATE audit_entries",
    blank,
    `${erasing} ${blank}, "actorId" = 'other'`,
    `${erasing} UPDATE audit_entries SET "ipAddress" = '192.0.2.9', "userAgent" = NULL`,
    `${erasing} DELETE FROM audit_entries`,
    "SET LOCAL portico.audit_prune_before = '2020-01-01'; DELETE FROM audit_entries",
    "SET LOCAL portico.audit_prune_before = '2999-01-01'; TRUNCATE audit_entries",
  ])("refuses %s", async (statement) => {
    await expect(portico.sql(statement)).rejects.toThrow("append-only");
  });
});

describe("reading", async () => {
  const user = await person(portico, { name: "Searchable Name" });
  const tokens = await flow.tokensFor(user.agent, client);
  await flow.revoke(portico, client, tokens.access_token);
  await user.agent.signIn({ ...user, password: "not the password" });
  await user.agent.auth("logout");
  const byClient = ["token.revoked", "token.issued", "code.issued"];
  const byUser = ["session.ended", "sign_in.failed", ...byClient, "sign_in.succeeded", "user.created"];

  test("an entry says who did what, and from where", async () => {
    expect(await entries({ userId: user.id, action: "code.issued" })).toMatchObject([
      {
        description: "Authorization code issued",
        outcome: "ok",
        actorType: "user",
        actorUserId: user.id,
        actorEmail: user.email,
        target: expect.stringMatching(/^grant:/),
        ip: addressOf(user.agent),
        userAgent: "node",
        requestId: expect.any(String),
        metadata: { clientId: client.id },
        names: { [`client:${client.id}`]: client.name },
      },
    ]);
  });

  test("an invitation is named by its address, for someone who may read invitations", async () => {
    const email = newAddress();
    const { id } = dataOf(await portico.admin("POST", "/invitations", { email }));
    async function namesSeenWith(...permissions) {
      const { admin: reader } = await keyWith("audit:read", ...permissions);
      return dataOf(await reader("GET", `/audit?targetId=${id}`))[0].names;
    }
    expect(await namesSeenWith("invitations:read")).toEqual({ [`invitation:${id}`]: email });
    expect(await namesSeenWith()).toEqual({});
  });

  test("search finds by address, name, id, client, action and IP address", async () => {
    for (const q of [` ${user.email.toUpperCase()} `, "searchable", user.id, `user:${user.id}`])
      expect(await actions({ q }), q).toEqual(byUser);
    expect(await actions({ search: "ledger" })).toEqual([...byClient, "client.created"]);
    expect(await actions({ q: "token.rev" })).toEqual(["token.revoked"]);
    expect(await actions({ q: "Tokens issued" })).toEqual(["token.issued"]);
    expect(await actions({ q: addressOf(user.agent), action: "sign_in" })).toHaveLength(2);
    for (const q of ["nothing", "%", "' OR true --", "{a,b}"]) expect(await actions({ q }), q).toEqual([]);
  });

  test("each filter narrows the list", async () => {
    const userId = user.id;
    expect(await actions({ userId })).toEqual(byUser);
    expect(await actions({ userId, clientId: client.id })).toEqual(byClient);
    expect(await actions({ userId, outcome: "warn" })).toEqual(["sign_in.failed"]);
    expect(await actions({ userId, outcome: "other" })).toEqual(byUser);
    for (const action of ["token", "token.", "token.*"])
      expect(await actions({ userId, action })).toEqual(["token.revoked", "token.issued"]);
    expect(await actions({ action: "tok" })).toEqual([]);
    expect(await actions({ actorId: userId })).toEqual(["session.ended", "code.issued", "sign_in.succeeded"]);
    expect(await actions({ targetId: userId })).toEqual(["sign_in.failed", "user.created"]);
    expect(await actions({ ip: addressOf(user.agent), outcome: "warn" })).toEqual(["sign_in.failed"]);
  });

  test("a day is the whole of it, and a time is exact", async () => {
    const targetId = newSlug();
    const [early] = await addEntries(portico, targetId, { at: "2025-03-01T00:00:00Z" });
    const [late] = await addEntries(portico, targetId, { at: "2025-03-01T23:59:59Z" });
    const [next] = await addEntries(portico, targetId, { at: "2025-03-02T00:00:00Z" });
    const between = async (times) => idsOf(await entries({ targetId, ...times }));
    expect(await between({ from: "2025-03-01", to: "2025-03-01" })).toEqual([late, early]);
    expect(await between({ from: "2025-03-01T12:00:00+02:00" })).toEqual([next, late]);
    expect(await between({ to: "2025-03-01T23:59:59Z" })).toEqual([early]);
  });

  test("it is paged by offset or by page", async () => {
    const userId = user.id;
    expect(await actions({ userId, limit: 2, offset: 3 })).toEqual(byUser.slice(3, 5));
    expect(await actions({ userId, pageSize: 3, page: 2 })).toEqual(byUser.slice(3, 6));
    expect((await search({ userId, pageSize: 3 })).meta).toMatchObject({
      hasMore: true,
      pagination: { total: 7, totalPages: 3 },
    });
    expect(await search({ userId, offset: 7 })).toMatchObject({ data: [], meta: { hasMore: false } });
  });

  test("a bad query is refused by its field", async () => {
    const bad = { limit: 501, offset: -1, page: 0, from: "yesterday", to: "2025-02-30", q: "x".repeat(201) };
    expect(fieldsOf(await search(bad))).toEqual(Object.keys(bad).sort());
    const paths = ["?q=%00", "/export?format=xml", "/export?cursor=-1", "/stream?cursor=x"];
    for (const path of paths) expect((await fetchAudit(portico, path)).status, path).toBe(400);
    expect((await fetchAudit(portico, "/stream", { headers: { "last-event-id": "x" } })).status).toBe(400);
  });

  test("it takes the permission audit:read", async () => {
    const paths = ["/audit", "/audit/actions", "/audit/export", "/incidents"];
    const calls = (...more) => [...paths, ...more].map((path) => ["GET", path]);
    await expectStatus(withToken(portico, "wrong"), 401, calls("/audit/stream"));
    await expectStatus((await keyWith("users:read")).admin, 403, calls("/audit/stream"));
    await expectStatus((await keyWith("audit:read")).admin, 200, calls());
  });
});

describe("the stream", () => {
  test("sends what happens after it opens, as far as it matches", async () => {
    await newGroup(portico);
    await allSealed(portico);
    const stream = await openStream(portico, "action=group");
    expect(stream.response.headers.get("content-type")).toBe("text/event-stream");
    await newRole(portico, []);
    const group = await newGroup(portico);
    expect(await stream.next()).toMatchObject({ action: "group.created", targetId: group.id });
  });

  test("resumes by Last-Event-ID, with nothing lost or doubled", async () => {
    const target = newSlug();
    const query = `targetId=${target}&cursor=0`;
    const [, second] = await addEntries(portico, target, { count: 2 });
    const first = await openStream(portico, query);
    const { cursor } = await first.next();
    first.close();
    const [missed] = await addEntries(portico, target);
    const resumed = await openStream(portico, query, { headers: { "last-event-id": cursor } });
    expect(idsOf([await resumed.next(), await resumed.next()])).toEqual([second, missed]);
  });

  test("sends an entry that commits after one with a later id", async () => {
    const target = newSlug();
    const stream = await openStream(portico, `targetId=${target}`);
    const connection = await portico.pool.connect();
    try {
      await connection.query("BEGIN");
      const sql = async (text, values) => (await connection.query(text, values)).rows;
      const [slow] = await addEntries({ sql }, target);
      const [quick] = await addEntries(portico, target);
      expect((await stream.next()).id).toBe(quick);
      await connection.query("COMMIT");
      expect((await stream.next()).id).toBe(slow);
    } finally {
      connection.release(true);
    }
  });

  test("ends when its API key is revoked", async () => {
    const key = await keyWith("audit:read");
    const stream = await openStream(portico, "action=api_key.revoked", { token: key.secret });
    expect(stream.response.status).toBe(200);
    dataOf(await portico.admin("DELETE", `/api-keys/${key.id}`));
    expect(await stream.next()).toBeUndefined();
  });

  test("is one of 50 at most, and frees its place when it closes", async () => {
    const streams = [];
    async function openOne() {
      const stream = await openStream(portico, "action=none");
      if (stream.response.ok) streams.push(stream);
      return stream.response.status;
    }
    while (streams.length < 50) await expect.poll(openOne).toBe(200);
    expect(await openOne()).toBe(429);
    streams[0].close();
    await expect.poll(openOne).toBe(200);
  });
});

describe("sign-ins that fail", () => {
  const detailsOf = async (query) => (await entries(query)).map(({ metadata }) => metadata);
  const guess = (agent, email) => agent.signIn({ email, password: "not the password" });
  /** As if the guesses under one limit had been made already. */
  const useUp = (name, points) =>
    portico.sql("UPDATE rate_limits SET points = $2 WHERE key LIKE $1", [`${name}:%`, points]);

  test("are recorded for each method, without what was typed", async () => {
    const [user, agent, stranger] = [await personWithTotp(portico), visitor(portico), newAddress()];
    await guess(agent, stranger);
    await guess(agent, user.email);
    await agent.auth("passwordless/confirm", { token: flow.random() });
    await agent.auth("passwordless/confirm", { email: user.email, code: "000000" });
    const { mfaToken } = dataOf(await agent.signIn(user));
    await agent.auth("mfa", { mfaToken, recoveryCode: "aaaaa-bbbbb" });
    const found = await entries({ ip: addressOf(agent), action: "sign_in.failed" });
    expect(found.reverse().map(({ targetId, metadata }) => [targetId, metadata])).toEqual([
      [null, { method: "password", reason: "unknown_user" }],
      [user.id, { method: "password", reason: "wrong_password" }],
      [null, { method: "link", reason: "unusable_link" }],
      [user.id, { method: "email", reason: "wrong_code" }],
      [user.id, { method: "recovery_code", reason: "wrong_code" }],
    ]);
    expect(JSON.stringify(found)).not.toContain(stranger);
  });

  test.each([
    ["guesser", "guess-pair", 10, []],
    ["address", "guess-address", 100, []],
    ["account", "guess-account", 60, ["password_guessing"]],
  ])("write one entry when the %s's limit is reached", async (limit, name, points, incidents) => {
    const [user, agent] = [await flow.newUser(portico), visitor(portico)];
    await guess(agent, user.email);
    await useUp(name, points);
    const answers = await flow.times(3, () => guess(agent, user.email));
    expect(answers.map(({ status }) => status)).toEqual([429, 429, 429]);
    expect(await detailsOf({ ip: addressOf(agent), action: "sign_in.throttled" })).toEqual([{ limit }]);
    const raised = dataOf(await portico.admin("GET", "/incidents")).filter(
      ({ userId }) => userId === user.id,
    );
    expect(raised.map(({ type }) => type)).toEqual(incidents);
  });

  test("include being kept out of an app", async () => {
    const closed = await flow.newClient(portico, { allowedGroups: [(await newGroup(portico)).slug] });
    const user = await person(portico);
    await user.agent.open(flow.authorization(closed).path);
    expect(await detailsOf({ action: "sign_in.refused", actorId: user.id, targetId: closed.id })).toEqual([
      { reason: "not_in_allowed_group" },
    ]);
  });
});

test("an incident is listed, and acknowledged once", async () => {
  const user = await person(portico);
  const redemption = await flow.codeFor(user.agent, client);
  await flow.token(portico, client, redemption);
  await flow.token(portico, client, redemption);
  const listed = async (status) =>
    dataOf(await portico.admin("GET", `/incidents?status=${status}`)).filter(
      ({ userId }) => userId === user.id,
    );
  const [incident] = await listed("open");
  expect(incident).toMatchObject({
    type: "authorization_code_replay",
    userName: user.email,
    clientName: client.name,
    acknowledgedAt: null,
  });

  const path = `/incidents/${incident.id}/acknowledge`;
  await expectStatus((await keyWith("audit:read")).admin, 403, [["POST", path]]);
  for (const id of ["nothing", user.id])
    expect((await portico.admin("POST", `/incidents/${id}/acknowledge`)).status).toBe(404);
  const [first, second] = (await flow.times(2, () => portico.admin("POST", path))).map(dataOf);
  expect(first).toEqual(second);
  expect([await listed("open"), await listed("acknowledged")]).toEqual([[], [first]]);
  expect(await actions({ targetId: incident.id })).toEqual(["incident.acknowledged"]);
});

describe("export", () => {
  const exported = (query) => fetchAudit(portico, `/export?${new URLSearchParams(query)}`);
  const rowsOf = async (response) => parse(await response.text(), { columns: true, bom: true });

  test("is a download that is itself recorded, in which a formula stays text", async () => {
    const agent = visitor(portico, { "user-agent": "=1+1" });
    await agent.signIn({ email: newAddress(), password: "not the password" });
    const csv = await exported({ ip: addressOf(agent), format: "csv" });
    expect(csv.headers.get("content-disposition")).toBe('attachment; filename="audit.csv"');
    expect(csv.headers.has("x-portico-truncated")).toBe(false);
    const [row] = await rowsOf(csv);
    expect(row).toMatchObject({ action: "sign_in.failed", userAgent: "'=1+1" });
    expect(JSON.parse(row.metadata)).toEqual({ method: "password", reason: "unknown_user" });
    expect((await entries({ action: "audit.exported" }))[0].metadata).toEqual({ format: "csv", entries: 1 });
    expect(dataOf(await (await exported({ ip: addressOf(agent) })).json())).toMatchObject({
      truncated: false,
      events: [{ userAgent: "=1+1", createdAt: row.createdAt }],
    });
  });

  test("holds the newest 10,000 and says so, while a cursor gets every entry once", async () => {
    const targetId = newSlug();
    const ids = await addEntries(portico, targetId, { count: 10_001 });
    const { data } = await (await exported({ targetId })).json();
    expect(data.truncated).toBe(true);
    expect(idsOf(data.events)).toEqual(ids.slice(1).reverse());
    const csv = await exported({ targetId, format: "csv" });
    expect(csv.headers.get("x-portico-truncated")).toBe("true");
    expect(await rowsOf(csv)).toHaveLength(10_000);

    await allSealed(portico);
    const pulled = [];
    let pull = { nextCursor: "0", truncated: true };
    while (pull.truncated) {
      pull = dataOf(await (await exported({ cursor: pull.nextCursor })).json());
      // The first pull adds an entry of its own.
      await allSealed(portico);
      pulled.push(...idsOf(pull.events));
    }
    expect(pulled.sort()).toEqual(idsOf(await portico.sql("SELECT id FROM audit_entries")).sort());
    const rest = await exported({ cursor: pull.nextCursor, format: "csv" });
    expect(rest.headers.get("x-portico-next-cursor")).toBe(pull.nextCursor);
    expect(await rowsOf(rest)).toEqual([]);
    expect((await exported({ cursor: "99999999" })).status).toBe(400);
  });
});

test("the count stops 20,000 past the page, and the pages go on", async () => {
  const targetId = newSlug();
  const ids = (await addEntries(portico, targetId, { count: 20_003 })).reverse();
  for (const offset of [0, 4]) {
    const { data, meta } = await search({ targetId, limit: 2, offset });
    expect(idsOf(data)).toEqual(ids.slice(offset, offset + 2));
    expect([meta.totalIsCapped, meta.pagination.total]).toEqual(offset ? [false, 20_003] : [true, 20_000]);
  }
});
