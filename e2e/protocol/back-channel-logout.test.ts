// The Back-Channel Logout plan, and every way in which a session ends.
import { decodeJwt } from "jose";
import pg from "pg";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { dataOf, idTokenOf, person, resetByMail, visitor } from "../support/accounts.js";
import { staff } from "../support/admins.js";
import {
  authorization,
  codeFor,
  isActive,
  newUser,
  PASSWORD,
  refresh,
  SIGNED_OUT,
  signedInAgent,
  token,
  tokensFor,
  userinfo,
} from "../support/flows.js";
import { waitFor } from "../support/install.js";
import { logoutApp } from "../support/logout-app.js";
import { serveWithInbox } from "../support/served.js";

const ISSUER = "https://id.example";
const NEW_PASSWORD = "quince harbour kettle 77";
const OFFLINE = { scope: "openid offline_access" };

const { portico, inbox } = await serveWithInbox(
  {},
  { PORTICO_ISSUER: ISSUER, PORTICO_ALLOW_OUTBOUND: "127.0.0.1/32" },
);
const apps = [];
afterAll(() => apps.forEach((app) => app.close()));

async function newApp(fields = {}) {
  const app = await logoutApp(portico, {
    grantTypes: ["authorization_code", "refresh_token"],
    allowedScopes: ["openid", "profile", "email", "offline_access"],
    ...fields,
  });
  apps.push(app);
  return app;
}

/** A new person, signed in to a new app. */
async function signedIn(fields = {}) {
  const [user, app] = await Promise.all([person(portico), newApp(fields)]);
  const tokens = await tokensFor(user.agent, app.client);
  const { sub, sid } = decodeJwt(tokens.id_token);
  return { user, agent: user.agent, app, tokens, sub, sid };
}

const endSession = (agent, params) => agent.open(`/api/oidc/end-session?${new URLSearchParams(params)}`);
const admin = async (method, path, body = undefined) => dataOf(await portico.admin(method, path, body));
const expire = (sid) =>
  portico.sql(
    `UPDATE sessions SET "expiresAt" = now() - interval '1 second', "earliestExpiry" = now() - interval '1 day' WHERE id = $1`,
    [sid],
  );

const afterAttempt = (app, count) =>
  waitFor(async () => (await app.deliveries()).find(({ attempts }) => attempts >= count), `attempt ${count}`);

const auditedFor = async (sid) =>
  portico.sql(`SELECT action, details FROM audit_entries WHERE "targetId" = $1 AND action LIKE 'logout.%'`, [
    sid,
  ]);

test.each(["backchannel", "frontchannel"])(
  "oidcc-%s-logout-discovery-endpoint-verification",
  async (kind) => {
    expect(await (await fetch(`${portico.url}/.well-known/openid-configuration`)).json()).toMatchObject({
      [`${kind}_logout_supported`]: true,
      [`${kind}_logout_session_supported`]: true,
      end_session_endpoint: `${ISSUER}/api/oidc/end-session`,
    });
  },
);

test("oidcc-backchannel-rp-initiated-logout", async () => {
  const { agent, app, tokens, sub, sid } = await signedIn();
  const request = { id_token_hint: tokens.id_token, post_logout_redirect_uri: SIGNED_OUT, state: "xyz" };
  expect((await endSession(agent, request)).location).toBe(`${SIGNED_OUT}?state=xyz`);

  const { claims, header, ...received } = await app.logout();
  expect(received).toMatchObject({
    method: "POST",
    url: "/logout?from=portico",
    headers: { "content-type": "application/x-www-form-urlencoded" },
  });
  expect(header.alg).toBe("RS256");
  expect(claims).toEqual({
    iss: ISSUER,
    aud: app.client.id,
    sub,
    sid,
    iat: expect.any(Number),
    exp: claims.iat + 120,
    jti: expect.any(String),
    events: { "http://schemas.openid.net/event/backchannel-logout": {} },
  });
  const silent = await agent.open(authorization(app.client, { prompt: "none" }).path);
  expect(silent.params.error).toBe("login_required");
});

// These wait for the server's own clock, so they wait together.
describe.concurrent("when a session ends", () => {
  test("a failed logout is retried on the schedule, each time with a new token, and can be replayed", async () => {
    const { user, agent, app, sid } = await signedIn();
    app.answer = () => undefined;
    await agent.auth("logout");

    const jtis = new Set();
    async function refuse(index) {
      const { claims, response } = await app.logout(index);
      jtis.add(claims.jti);
      const refusedAt = Date.now();
      response.writeHead(503).end("Down for repairs");
      return { refusedAt, ...(await afterAttempt(app, index + 1)) };
    }
    for (const [index, seconds] of [5, 60, 300, 900, 3600, 6 * 3600, 24 * 3600].entries()) {
      const { id, status, nextRetryAt, refusedAt } = await refuse(index);
      const countedFrom = Date.parse(nextRetryAt) - seconds * 1000;
      expect(status).toBe("pending");
      expect(countedFrom).toBeGreaterThanOrEqual(refusedAt);
      expect(countedFrom).toBeLessThanOrEqual(Date.now());
      await portico.sql(`UPDATE deliveries SET "dueAt" = "createdAt" WHERE id = $1`, [id]);
    }
    const last = await refuse(7);
    expect(last).toMatchObject({ status: "failed", nextRetryAt: null, response: "Down for repairs" });
    expect(last.history.map(({ statusCode }) => statusCode)).toEqual(Array(8).fill(503));
    expect(jtis.size).toBe(8);
    expect(await auditedFor(sid)).toEqual([
      { action: "logout.failed", details: { userId: user.id, clientId: app.client.id } },
    ]);
    expect(await app.deliveries("status=failed")).toHaveLength(1);

    app.answer = (response) => response.writeHead(204).end();
    await admin("POST", `/clients/${app.client.id}/logouts/${last.id}/replay`);
    const { claims } = await app.logout(8);
    expect([claims.sid, jtis.has(claims.jti)]).toEqual([sid, false]);
    expect(await afterAttempt(app, 9)).toMatchObject({ status: "delivered", statusCode: 204 });
    expect(await app.deliveries("status=failed")).toEqual([]);
  });

  const elsewhere = (user) => signedInAgent(portico, user);
  const SPARING_OFFLINE_ACCESS = {
    expiry: ({ sid }) => expire(sid),
    "the logout call": ({ agent }) => agent.auth("logout"),
    "a logout of every account": ({ agent }) => agent.auth("DELETE accounts"),
    "a confirmed logout": async ({ agent }) => agent.submit(await endSession(agent, {})),
    "another app's logout": async ({ agent }) => {
      const { id_token } = await tokensFor(agent, (await newApp()).client);
      await endSession(agent, { id_token_hint: id_token });
    },
  };
  const ENDING_EVERYTHING = {
    "the portal": async ({ user, sid }) => (await elsewhere(user)).auth(`DELETE sessions/${sid}`),
    "the portal, for all others": async ({ user }) => (await elsewhere(user)).auth("sessions/revoke-others"),
    "an admin": ({ user, sid }) => admin("DELETE", `/users/${user.id}/sessions/${sid}`),
    "an admin, for all": ({ user }) => admin("POST", `/users/${user.id}/sessions/revoke`),
    "a password that an admin sets": ({ user }) =>
      admin("POST", `/users/${user.id}/password`, { password: NEW_PASSWORD }),
    "a password reset": ({ user }) => resetByMail(visitor(portico), inbox, user.email, NEW_PASSWORD),
    "a ban": ({ user }) => admin("POST", `/users/${user.id}/ban`, { until: "infinite" }),
    deactivation: ({ user }) => admin("PUT", `/users/${user.id}`, { isActive: false }),
    deletion: ({ user }) => admin("DELETE", `/users/${user.id}`),
    "deletion by its holder": ({ agent }) => agent.auth("DELETE me"),
    erasure: ({ user }) => admin("POST", `/users/${user.id}/erase`),
    "withdrawn consent": ({ agent, app }) => agent.auth(`DELETE consents/${app.client.id}`),
  };

  test.each(Object.entries({ ...SPARING_OFFLINE_ACCESS, ...ENDING_EVERYTHING }))(
    "by %s, an app with two grants is told once, and its tokens end",
    async (way, end) => {
      const session = await signedIn();
      const { agent, app, tokens, sub, sid } = session;
      const offline = await tokensFor(agent, app.client, OFFLINE);
      await end(session);

      expect((await app.logout()).claims).toMatchObject({ sub, sid });
      expect(await app.deliveries()).toHaveLength(1);
      expect(await isActive(portico, app.client, tokens.access_token)).toBe(false);
      expect((await refresh(portico, app.client, tokens.refresh_token)).status).toBe(400);
      const { status } = await refresh(portico, app.client, offline.refresh_token);
      expect(status).toBe(way in SPARING_OFFLINE_ACCESS ? 200 : 400);
    },
  );

  test("by expiry, the portal still lists the app that keeps offline access", async () => {
    const { user, agent, app, sid } = await signedIn();
    await tokensFor(agent, app.client, OFFLINE);
    await expire(sid);
    await app.logout();
    const consents = dataOf(await (await elsewhere(user)).auth("GET consents"));
    expect(consents.map(({ clientId }) => clientId)).toEqual([app.client.id]);
  });
});

test("a password change signs out the other sessions, and spares the one that made it", async () => {
  const { user, app, sid } = await signedIn();
  const current = await signedInAgent(portico, user);
  const kept = await tokensFor(current, app.client);
  dataOf(await current.auth("change-password", { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }));

  expect((await app.logout()).claims.sid).toBe(sid);
  expect(await app.deliveries()).toHaveLength(1);
  expect(await isActive(portico, app.client, kept.access_token)).toBe(true);
  await current.auth("logout");
  expect((await app.logout(1)).claims.sid).toBe(decodeJwt(kept.id_token).sid);
});

test("withdrawn consent tells that app alone", async () => {
  const [{ agent, app }, other] = [await signedIn(), await newApp()];
  await tokensFor(agent, other.client);
  dataOf(await agent.auth(`DELETE consents/${app.client.id}`));
  expect([(await app.deliveries()).length, await other.deliveries()]).toEqual([1, []]);
  expect(await agent.isSignedIn()).toBe(true);
});

test("a pairwise client gets the sub and sid of its ID token, in its own algorithm", async () => {
  const { user, agent, app, sub, sid } = await signedIn({ subjectType: "pairwise", idTokenAlg: "ES256" });
  const open = await idTokenOf(agent, (await newApp()).client);
  await admin("POST", `/users/${user.id}/erase`);
  expect(await app.logout()).toMatchObject({ claims: { sub, sid }, header: { alg: "ES256" } });
  expect(sub).not.toBe(open.sub);
  expect(sid).not.toBe(open.sid);
});

test("an app that this session never signed in to is not told", async () => {
  const { user, agent, app } = await signedIn();
  const [ofOtherSession, unredeemed] = [await newApp(), await newApp()];
  await tokensFor(await signedInAgent(portico, user), ofOtherSession.client);
  await codeFor(agent, unredeemed.client);
  await agent.auth("logout");
  await app.logout();
  expect([await ofOtherSession.deliveries(), await unredeemed.deliveries()]).toEqual([[], []]);
});

test("a logout token passes neither as a hint nor as an access token", async () => {
  const { agent, app } = await signedIn();
  await agent.auth(`DELETE consents/${app.client.id}`);
  const { token: logoutToken } = await app.logout();

  const page = await endSession(agent, { id_token_hint: logoutToken });
  expect(await portico.reasonFor(page.response)).toBe("logout_hint_invalid");
  expect(await agent.isSignedIn()).toBe(true);
  const hinted = await agent.open(authorization(app.client, { id_token_hint: logoutToken }).path);
  expect(hinted.params.error).toBe("invalid_request");
  expect((await userinfo(portico, logoutToken)).status).toBe(401);
  expect(await isActive(portico, app.client, logoutToken)).toBe(false);
});

test("a redirect is a failure, and is not followed", async () => {
  const { agent, app } = await signedIn();
  app.answer = (response) => response.writeHead(307, { location: "/moved" }).end();
  await agent.auth("logout");
  expect(await afterAttempt(app, 1)).toMatchObject({ status: "pending", statusCode: 307, deliveredAt: null });
  expect(app.received.map(({ url }) => url)).not.toContain("/moved");
});

test("a client's logouts hold no token, and only who may change that client replays them", async () => {
  const [{ agent, app, sid }, other] = [await signedIn(), await newApp()];
  app.answer = (response) => response.end(`Got ${app.received[0].token}`);
  await agent.auth("logout");
  const delivery = await afterAttempt(app, 1);
  expect(delivery).toMatchObject({ status: "delivered", body: null, response: "Got [token]" });
  expect(await auditedFor(sid)).toMatchObject([{ action: "logout.delivered" }]);

  const logouts = `/clients/${app.client.id}/logouts`;
  const [reader, outsider] = [await staff(portico, ["clients:read"]), await staff(portico, ["users:read"])];
  const answers = [
    await reader.admin("GET", logouts),
    await reader.admin("POST", `${logouts}/${delivery.id}/replay`),
    await outsider.admin("GET", logouts),
    await portico.admin("POST", `/clients/${other.client.id}/logouts/${delivery.id}/replay`),
    await portico.admin("POST", `${logouts}/nonsense/replay`),
    await portico.admin("GET", "/clients/nobody/logouts"),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 403, 403, 404, 404, 404]);
});

describe("a code that is redeemed while its session ends", () => {
  /** Holds the user's sessions until every call waits for them, so that they go on in this order. */
  async function inOrder(user, calls) {
    const holder = new pg.Client(portico.databaseUrl());
    onTestFinished(() => holder.end());
    await holder.connect();
    await holder.query("BEGIN");
    await holder.query(`SELECT FROM sessions WHERE "userId" = $1 FOR UPDATE`, [user.id]);
    // An exchange waits briefly in its batch first, and takes its lasting place in the queue only after that.
    const waiting = `SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%sessions%'
        AND query_start < clock_timestamp() - interval '400 ms'`;
    const answers = [];
    for (const call of calls) {
      answers.push(call());
      await waitFor(async () => (await portico.sql(waiting)).length === answers.length, "a call to wait");
    }
    await holder.query("COMMIT");
    return Promise.all(answers);
  }

  async function withCode() {
    const [user, app] = [await newUser(portico), await newApp()];
    const agent = await signedInAgent(portico, user);
    const code = await codeFor(agent, app.client, OFFLINE);
    return { user, agent, app, redeem: () => token(portico, app.client, code) };
  }

  describe.each([
    ["logout", ({ agent }) => agent.auth("logout")],
    ["erasure", ({ user }) => portico.admin("POST", `/users/${user.id}/erase`)],
  ])("by %s", (_, end) => {
    test("gives tokens if it comes first, and the app is told", async () => {
      const race = await withCode();
      const [redeemed, ended] = await inOrder(race.user, [race.redeem, () => end(race)]);
      expect([redeemed.status, ended.status]).toEqual([200, 200]);
      expect((await race.app.logout()).claims.sid).toBe(decodeJwt(redeemed.body.id_token).sid);
    });

    test("gives none if it comes second, and is no incident", async () => {
      const race = await withCode();
      const [ended, redeemed] = await inOrder(race.user, [() => end(race), race.redeem]);
      expect([ended.status, redeemed.body.error]).toEqual([200, "invalid_grant"]);
      expect(await race.app.deliveries()).toEqual([]);
      expect(await admin("GET", "/incidents")).toEqual([]);
    });
  });
});
