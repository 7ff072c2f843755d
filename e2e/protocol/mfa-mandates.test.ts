import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import * as accounts from "../support/accounts.js";
import { dataOf, idTokenOf, person, totpCode, visitor } from "../support/accounts.js";
import { challengesAt } from "../support/challenges.js";
import {
  authorization,
  codeFor,
  newClient,
  newUser,
  PASSWORD,
  refresh,
  token,
  tokensFor,
} from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox();
const client = await newClient(portico);
const { withTotp, freshCode, sentCode, challenge, withMessageFactor } = challengesAt(portico, inbox);

describe("a mandate", () => {
  test("of the tenant gives a session only after enrolment, and keeps the last factor", async () => {
    await set({ requireMfa: true });
    const user = await newUser(portico);
    const [first, second] = [await challenge(user), await challenge(user)];
    expect([first.mfaEnrollmentRequired, await first.agent.isSignedIn()]).toEqual([true, false]);
    const rival = dataOf(await second.agent.auth("mfa/totp/enroll"));
    const { secret, authenticated } = await accounts.addTotp(first.agent);
    expect([authenticated, (await idTokenOf(first.agent, client)).acr]).toEqual([true, "aal2"]);
    expect((await second.agent.auth("mfa/totp/activate", { code: totpCode(rival.secret) })).status).toBe(401);
    expect((await first.agent.auth("mfa/totp/disable", { code: totpCode(secret, 1) })).error.code).toBe(
      "last_factor",
    );
  });

  test("holds back sessions, codes and refresh tokens from before it", async () => {
    const { agent, ...user } = await person(portico, { role: "admin" });
    const [{ refresh_token }, code] = [await tokensFor(agent, client), await codeFor(agent, client)];
    await set({ requireMfa: true });
    expect([
      (await refresh(portico, client, refresh_token)).status,
      (await token(portico, client, code)).status,
    ]).toEqual([400, 400]);
    expect((await agent.open(authorization(client, { prompt: "none" }).path)).params.error).toBe(
      "login_required",
    );
    for (const path of ["/api/admin/users", "/api/auth/sessions"])
      expect((await agent.json("GET", path)).error.code).toBe("mfa_enrollment_required");
    expect((await agent.open("/admin")).url.pathname).toBe("/mfa/enroll");
    // A session that may have been left open does not get to choose the factor.
    await accounts.ageSessions(portico, user);
    expect((await agent.open("/account")).url.pathname).toBe("/login");
  });

  test("lets a session through once it has enrolled", async () => {
    const { agent } = await person(portico);
    await set({ requireMfa: true });
    await accounts.addTotp(agent);
    expect((await agent.auth("GET sessions")).data).toHaveLength(1);
  });

  test("of a client holds for that client alone", async () => {
    const [strict, { agent }] = [await newClient(portico, { requireMfa: true }), await person(portico)];
    const page = await agent.open(authorization(strict).path);
    expect(page.url.pathname).toBe("/mfa/enroll");
    expect((await agent.submit(page, { do: "skip" }, "/mfa/enroll/submit")).url.pathname).toBe("/mfa/enroll");
    expect((await idTokenOf(agent, client)).acr).toBe("aal1");
  });
});

test("acr_values steps a session up, and leaves earlier tokens as they were", async () => {
  const { agent, ...user } = await person(portico);
  const ask = (acr_values, more) => agent.open(authorization(client, { acr_values, ...more }).path);
  expect([
    (await ask("aal2 aal1")).left,
    (await ask("urn:other")).left,
    (await ask("aal2")).url.pathname,
  ]).toEqual([true, true, "/mfa/enroll"]);

  const other = visitor(portico);
  await other.signIn(user);
  const { secret } = await accounts.addTotp(other);
  const earlier = await tokensFor(agent, client, { acr_values: "aal1 aal2" });
  expect((await ask("aal2", { prompt: "none" })).params.error).toBe("login_required");
  expect(
    (await agent.submit(await ask("aal2 aal1"), { code: totpCode(secret, 1) })).params.code,
  ).toBeDefined();

  const { sid, auth_time } = decodeJwt(earlier.id_token);
  expect(await idTokenOf(agent, client, { acr_values: "aal2" })).toMatchObject({
    acr: "aal2",
    sid,
    auth_time,
  });
  expect(decodeJwt((await refresh(portico, client, earlier.refresh_token)).body.id_token).acr).toBe("aal1");
});

describe("a sensitive action", () => {
  const SENSITIVE = [
    ...[
      "mfa/totp/enroll",
      "mfa/email/enroll",
      "mfa/sms/disable",
      "mfa/recovery-codes/regenerate",
      "passkeys/register/begin",
    ],
    ...[
      "DELETE passkeys/any",
      "me/phone",
      "DELETE me/phone",
      "DELETE me/password",
      "DELETE me",
      "GET me/export",
    ],
  ];
  async function expectStepUp(agent, calls, methods) {
    const body = {
      phoneNumber: accounts.newPhone(),
      currentPassword: PASSWORD,
      newPassword: `${PASSWORD}!`,
      newEmail: accounts.newAddress(),
    };
    for (const call of calls) {
      const { error } = await agent.auth(call, call.startsWith("GET") ? undefined : body);
      expect(error, call).toMatchObject({ status: 403, code: "step_up_required", details: { methods } });
    }
  }

  test("takes a fresh second factor, for which the password is no stand-in", async () => {
    const { agent, ...user } = await withTotp();
    await accounts.ageSessions(portico, user);
    expect((await agent.auth("mfa/step-up", { password: PASSWORD })).data.mfaRequired).toBe(true);
    expect((await agent.auth("mfa/step-up", { code: "wrong" })).status).toBe(400);
    await expectStepUp(agent, [...SENSITIVE, "change-password", "email/change-request"], ["totp"]);

    const copy = Object.assign(visitor(portico), { jar: await agent.jar.clone() });
    dataOf(await agent.auth("mfa/step-up", { code: await freshCode(user) }));
    expect([(await agent.auth("GET me/export")).status, await copy.isSignedIn()]).toEqual([200, false]);
  });

  test("takes the first method again from someone with no factor", async () => {
    const { agent, ...user } = await person(portico);
    for (const again of [
      () => agent.auth("mfa/step-up", { password: PASSWORD }),
      () => accounts.signInByMessage(agent, inbox, user.email),
    ]) {
      await accounts.ageSessions(portico, user);
      expect((await agent.auth("mfa/step-up", { password: "wrong" })).status).toBe(401);
      await expectStepUp(agent, SENSITIVE, ["password"]);
      await again();
      expect((await agent.auth("GET me/export")).status).toBe(200);
    }
  });

  test("can be confirmed by a code that is sent", async () => {
    const { agent, ...user } = await withMessageFactor("email");
    await accounts.ageSessions(portico, user);
    const { mfaToken } = dataOf(await agent.auth("mfa/step-up", { method: "email" }));
    dataOf(await agent.auth("mfa", { mfaToken, code: await sentCode(user.email) }));
    expect((await agent.auth("mfa/email/disable")).data.factors).toEqual([]);
  });
});
