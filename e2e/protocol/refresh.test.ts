import { decodeJwt } from "jose";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  isActive,
  introspect,
  newClient,
  newUser,
  PASSWORD,
  random,
  refresh,
  signedInAgent,
  times,
  tokensFor,
  userinfo,
} from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const client = await newClient(portico);
const OFFLINE = { scope: "openid offline_access" };
const DAY = 86_400;

const renew = (tokens, scope = undefined) => refresh(portico, client, tokens.refresh_token, scope);
const freshTokens = async (overrides = {}) => tokensFor(await signedInAgent(portico), client, overrides);

async function useSettings(settings) {
  const { data: before } = await portico.admin("GET", "/settings");
  onTestFinished(() => portico.admin("PUT", "/settings", before));
  await portico.admin("PUT", "/settings", settings);
}

function age(tokens, column, interval) {
  const [selector] = tokens.refresh_token.split(".");
  return portico.sql(
    `UPDATE refresh_tokens SET "${column}" = "${column}" - $1::interval WHERE selector = $2`,
    [interval, selector],
  );
}

async function expectReplay(replayed, newest) {
  const answer = await renew(replayed);
  expect([answer.body.error, await portico.reasonFor(answer)]).toEqual([
    "invalid_grant",
    "refresh_token_replayed",
  ]);
  expect((await renew(newest)).status).toBe(400);
  expect(await isActive(portico, client, newest.access_token)).toBe(false);
  const incidents = await portico.sql(`SELECT type FROM incidents WHERE "userId" = $1`, [
    decodeJwt(newest.access_token).sub,
  ]);
  expect(incidents).toEqual([{ type: "refresh_token_replay" }]);
}

test("8 parallel refreshes give one successor, and all stay signed in", async () => {
  const tokens = await freshTokens();
  const answers = await times(8, () => renew(tokens));
  expect(answers.map(({ status }) => status)).toEqual(Array(8).fill(200));
  expect(new Set(answers.map(({ body }) => body.refresh_token)).size).toBe(1);
  const children = await portico.sql(`SELECT FROM refresh_tokens WHERE "parentSelector" = $1`, [
    tokens.refresh_token.split(".")[0],
  ]);
  expect(children).toHaveLength(1);
  expect((await renew(answers[0].body)).status).toBe(200);
});

test("a refreshed token repeats the sign-in, not the latest one of its session", async () => {
  const user = await newUser(portico);
  const agent = await signedInAgent(portico, user);
  await portico.sql(`UPDATE sessions SET "authTime" = "authTime" - interval '1 hour' WHERE "userId" = $1`, [
    user.id,
  ]);
  const first = await tokensFor(agent, client, { nonce: "once" });
  await agent.signIn(user);
  const { body } = await renew(first);
  const { auth_time, acr, amr, sid } = decodeJwt(first.id_token);
  for (const jwt of [body.id_token, body.access_token])
    expect(decodeJwt(jwt)).toMatchObject({ auth_time, acr, amr, sid });
  expect(decodeJwt(body.id_token)).not.toHaveProperty("nonce");
  expect(await isActive(portico, client, first.refresh_token)).toBe(false);
});

describe("an old token revokes its family and raises an incident", () => {
  test("after 60 seconds", async () => {
    const first = await freshTokens();
    const second = (await renew(first)).body;
    await age(first, "rotatedAt", "40 seconds");
    expect((await renew(first)).body.refresh_token).toBe(second.refresh_token);
    await age(first, "rotatedAt", "20 seconds");
    await expectReplay(first, second);
  });

  test("after 10 uses of its grace", async () => {
    const first = await freshTokens();
    const answers = await times(11, () => renew(first));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(11);
    await expectReplay(first, answers[0].body);
  });

  test("once its successor has been used", async () => {
    const first = await freshTokens();
    const third = (await renew((await renew(first)).body)).body;
    await expectReplay(first, third);
  });

  test("at once when grace is off", async () => {
    await useSettings({ refreshGracePeriod: 0 });
    const first = await freshTokens();
    await expectReplay(first, (await renew(first)).body);
  });
});

test("a wrong verifier is refused like any unknown token, and revokes nothing", async () => {
  const tokens = await freshTokens();
  const guessed = await renew({ refresh_token: `${tokens.refresh_token.split(".")[0]}.${random()}` });
  expect(guessed.body).toEqual((await renew({ refresh_token: "malformed" })).body);
  expect((await renew(tokens)).status).toBe(200);
});

test("scope can narrow for one access token, and never widens", async () => {
  const tokens = await freshTokens({ scope: "openid email" });
  expect((await renew(tokens, "openid profile")).body.error).toBe("invalid_scope");
  const narrow = (await renew(tokens, "openid")).body;
  expect((await userinfo(portico, narrow.access_token)).body).not.toHaveProperty("email");
  expect((await renew(narrow)).body.scope).toBe("openid email");
});

describe("lifetimes", () => {
  async function daysLeft(tokens) {
    const { exp, iat } = (await introspect(portico, client, tokens.refresh_token)).body;
    return Math.round((exp - iat) / DAY);
  }

  test("a token that lies idle for 30 days expires", async () => {
    const tokens = await freshTokens();
    expect(await daysLeft(tokens)).toBe(30);
    await age(tokens, "expiresAt", "30 days");
    expect(await portico.reasonFor(await renew(tokens))).toBe("refresh_token_expired");
  });

  test("a family ends after 90 days, however often it is used", async () => {
    const tokens = await freshTokens();
    await portico.sql(`UPDATE grants SET "refreshUntil" = "refreshUntil" - interval '88 days'`);
    expect(await daysLeft((await renew(tokens)).body)).toBe(2);
  });

  test("offline_access has lifetimes of its own, and can be made a condition", async () => {
    await useSettings({ offlineIdleTtl: 200 * DAY, offlineMaxTtl: 365 * DAY, strictOfflineAccess: true });
    expect(await daysLeft(await freshTokens(OFFLINE))).toBe(200);
    expect(await freshTokens()).not.toHaveProperty("refresh_token");
  });

  test("a client without the grant gets no refresh token", async () => {
    const app = await newClient(portico, { grantTypes: ["authorization_code"] });
    const tokens = await tokensFor(await signedInAgent(portico), app, OFFLINE);
    expect([tokens.refresh_token, tokens.scope]).toEqual([undefined, "openid"]);
  });

  test("a refresh slides the session, up to its limit", async () => {
    const tokens = await freshTokens();
    const { sid } = decodeJwt(tokens.id_token);
    const session = async (change) =>
      (
        await portico.sql(
          `UPDATE sessions SET ${change} WHERE id = $1 RETURNING round(extract(epoch FROM "expiresAt" - now()) / ${DAY})::int AS days`,
          [sid],
        )
      )[0];
    await session(`"lastSeenAt" = now() - interval '6 days', "expiresAt" = now() + interval '1 day'`);
    const second = (await renew(tokens)).body;
    expect(
      await session(`"lastSeenAt" = now() - interval '1 hour', "maxExpiresAt" = now() + interval '3 days'`),
    ).toEqual({ days: 7 });
    await renew(second);
    expect(await session("id = id")).toEqual({ days: 3 });
  });
});

describe("what ends a person's tokens", () => {
  const setActive = (user, isActive) => portico.admin("PUT", `/users/${user.id}`, { isActive });

  test.each([
    ["logout", true, (agent) => agent.json("POST", "/api/auth/logout")],
    [
      "expiry",
      true,
      (_, user) =>
        portico.sql(`UPDATE sessions SET "expiresAt" = now() - interval '1 second' WHERE "userId" = $1`, [
          user.id,
        ]),
    ],
    [
      "a password change",
      false,
      (_, user) => portico.admin("POST", `/users/${user.id}/password`, { password: `${PASSWORD}!` }),
    ],
    [
      "deactivation, though undone",
      false,
      (_, user) => setActive(user, false).then(() => setActive(user, true)),
    ],
    ["deletion", false, (_, user) => portico.admin("DELETE", `/users/${user.id}`)],
    [
      "a password change after logout",
      false,
      (agent, user) =>
        agent
          .json("POST", "/api/auth/logout")
          .then(() => portico.admin("POST", `/users/${user.id}/password`, { generatePassword: true })),
    ],
  ])("%s (spares offline_access: %s)", async (_, sparesOffline, end) => {
    const user = await newUser(portico);
    const agent = await signedInAgent(portico, user);
    const [online, offline] = [await tokensFor(agent, client), await tokensFor(agent, client, OFFLINE)];
    const bystander = await freshTokens();
    const alive = async (tokens) => [
      await isActive(portico, client, tokens.access_token),
      (await userinfo(portico, tokens.access_token)).status === 200,
      (await renew(tokens)).status === 200,
    ];
    expect(await isActive(portico, client, online.access_token)).toBe(true);

    await end(agent, user);
    expect(await agent.isSignedIn()).toBe(false);
    expect(await alive(online)).toEqual([false, false, false]);
    expect(await alive(offline)).toEqual(Array(3).fill(sparesOffline));
    expect(await alive(bystander)).toEqual([true, true, true]);
  });

  test("deleting the client, even when a new one takes its id", async () => {
    const app = await newClient(portico, { id: "reused" });
    const tokens = await tokensFor(await signedInAgent(portico), app, OFFLINE);
    await portico.admin("DELETE", "/clients/reused");
    const successor = await newClient(portico, { id: "reused" });
    expect(await isActive(portico, successor, tokens.access_token)).toBe(false);
    expect((await refresh(portico, successor, tokens.refresh_token)).status).toBe(400);
    // A queued job removes the rows.
    await expect
      .poll(() => portico.sql("SELECT FROM grants WHERE id = $1", [decodeJwt(tokens.access_token).gid]))
      .toEqual([]);
  });
});
