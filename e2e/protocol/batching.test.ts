// Requests that arrive together share statements, and must each fare as if they had come alone.
import { decodeJwt } from "jose";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { dataOf, person } from "../support/accounts.js";
import { Agent, hiddenFields } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { waitFor } from "../support/install.js";
import { openReceiver } from "../support/receiver.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const app = await flow.newClient(portico);
const people = await flow.times(6, () => person(portico));
const subjectOf = ({ body }) => body.access_token && decodeJwt(body.access_token).sub;

test("each gets its own answer and its own audit entry", async () => {
  const callers = [...people, ...people, ...people];
  const issued = await Promise.all(callers.map(({ agent }) => flow.tokensFor(agent, app)));
  const sent = issued.map((tokens, index) => (index % 5 === 0 ? "unknown" : tokens.refresh_token));
  const answers = await Promise.all(sent.map((token) => flow.refresh(portico, app, token)));
  const expected = callers.map(({ id }, index) => (index % 5 === 0 ? undefined : id));
  expect(answers.map(subjectOf)).toEqual(expected);

  const entries = await portico.sql(
    `SELECT details->>'userId' AS id FROM audit_entries WHERE action = 'token.refreshed'`,
  );
  expect(entries.map(({ id }) => id).sort()).toEqual(expected.filter(Boolean).sort());
});

test("a logout that holds one person's session holds up nobody else, and that person gets no tokens", async () => {
  const codes = await Promise.all(people.map(({ agent }) => flow.codeFor(agent, app)));
  const logout = new pg.Client(portico.databaseUrl());
  await logout.connect();
  onTestFinished(() => logout.end());
  await logout.query("BEGIN");
  await logout.query(`UPDATE sessions SET "endedAt" = now(), "endReason" = 'logout' WHERE "userId" = $1`, [
    people[0].id,
  ]);

  const [held, ...others] = codes.map((code) => flow.token(portico, app, code));
  expect((await Promise.all(others)).map(subjectOf)).toEqual(people.slice(1).map(({ id }) => id));
  const waiting =
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  await waitFor(async () => (await portico.sql(waiting)).length > 0, "the exchange to wait");
  await logout.query("COMMIT");
  expect((await held).body.error).toBe("invalid_grant");
});

test("of many sign-ins at once, each gets its own session and audit entry, and a banned person none", async () => {
  const users = await flow.times(6, () => flow.newUser(portico));
  const [banned] = users;
  dataOf(await portico.admin("POST", `/users/${banned.id}/ban`, { until: "infinite" }));
  const callers = [...users, ...users, ...users].map((user) => ({ user, agent: new Agent(portico) }));
  await Promise.all(callers.map(({ user, agent }) => agent.signIn(user)));

  const seen = await Promise.all(callers.map(({ agent }) => agent.auth("GET security-state")));
  const expected = callers.map(({ user }) => (user === banned ? undefined : user.id));
  expect(seen.map(({ data }) => data.user?.id)).toEqual(expected);
  const audited = await portico.sql(
    `SELECT s."userId" AS id FROM sessions s JOIN users u ON u.id = s."userId" AND u."lastSignInAt" IS NOT NULL
     JOIN audit_entries e ON e."targetId" = s.id::text AND e."actorId" = s."userId"::text AND e.action = 'sign_in.succeeded'
     WHERE s."userId" = ANY ($1)`,
    [users.map(({ id }) => id)],
  );
  expect(audited.map(({ id }) => id).sort()).toEqual(expected.filter(Boolean).sort());
});

/** A new browser at the app's login page. `send` posts the form, and gives the address that leads on. */
async function atLoginPage(user) {
  const [agent, { path, redemption }] = [new Agent(portico), flow.authorization(app)];
  const { document } = await agent.open(path);
  const fields = {
    ...hiddenFields(document.querySelector("form#login")),
    email: user.email,
    password: user.password,
  };
  const init = { method: "POST", headers: { origin: portico.issuer }, body: new URLSearchParams(fields) };
  const send = async () => (await agent.fetch("/login/submit", init)).headers.get("location");
  return { user, agent, redemption, send };
}

test("of many sign-ins on the hosted form at once, each ends with its own person's code", async () => {
  const users = await flow.times(6, () => flow.newUser(portico));
  const callers = await Promise.all([...users, ...users, ...users].map(atLoginPage));
  const onwards = await Promise.all(callers.map(({ send }) => send()));
  const answers = await Promise.all(
    callers.map(async ({ agent, redemption }, index) => {
      const { params } = await agent.open(onwards[index]);
      return flow.token(portico, app, { ...redemption, code: params.code });
    }),
  );
  expect(answers.map(subjectOf)).toEqual(callers.map(({ user }) => user.id));
});

test("one form sent several times at once opens one session, and gives one code", async () => {
  const { user, agent, send } = await atLoginPage(await flow.newUser(portico));
  const onwards = await flow.times(4, send);
  expect(new Set(onwards).size).toBe(1);
  const answers = await flow.times(8, () => agent.fetch(onwards[0]));
  expect(answers.filter(({ headers }) => /[?&]code=/.test(headers.get("location")))).toHaveLength(1);
  expect(await portico.sql(`SELECT FROM sessions WHERE "userId" = $1`, [user.id])).toHaveLength(1);
});

test("an attempt's id that is cut in the middle of an emoji is an unknown one", async () => {
  const attempt = `${"a".repeat(99)}😀`;
  const pages = [
    await new Agent(portico).open(`/login/continue?${new URLSearchParams({ attempt })}`),
    await new Agent(portico).open(`/login?${new URLSearchParams({ attempt })}`),
    await new Agent(portico).post("/login/submit", { attempt }),
  ];
  for (const { text } of pages) expect(text).toContain("This sign-in has expired");
});

test("a sign-in that a webhook hears of leaves the same session and audit entry as one that none does", async () => {
  async function rowsOfSignIn() {
    const user = await flow.newUser(portico);
    await flow.signedInAgent(portico, user);
    const [{ session, entry }] = await portico.sql(
      `SELECT to_json(s) AS session, to_json(e) AS entry FROM sessions s JOIN audit_entries e ON e."targetId" = s.id::text
       WHERE s."userId" = $1`,
      [user.id],
    );
    const alike = (name, value) => (/(^id|Id|Digest|At|Time|Expiry)$/.test(name) ? value !== null : value);
    return { user, rows: JSON.parse(JSON.stringify({ session, entry }, alike)) };
  }

  const unheard = await rowsOfSignIn();
  const receiver = await openReceiver();
  dataOf(await portico.admin("POST", "/webhooks", { url: receiver.url, events: ["session.created"] }));
  const heard = await rowsOfSignIn();
  expect(heard.rows).toEqual(unheard.rows);
  expect(JSON.parse((await receiver.nth(1)).body).data.userId).toBe(heard.user.id);
});
