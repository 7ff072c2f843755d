import { describe, expect, test } from "vitest";
import * as accounts from "../support/accounts.js";
import { dataOf, idTokenOf, otherCode, person, successes, totpCode, visitor } from "../support/accounts.js";
import { challengesAt } from "../support/challenges.js";
import { authorization, newClient, newUser, PASSWORD, times } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox();
const client = await newClient(portico);
const { withTotp, freshCode, sentCode, challenge, withMessageFactor } = challengesAt(portico, inbox);

describe("an authenticator app", () => {
  test("counts once a code has activated it, in the session that began it", async () => {
    const { agent, ...user } = await person(portico);
    const { secret, otpauthUri } = dataOf(await agent.auth("mfa/totp/enroll"));
    expect(otpauthUri).toContain(`otpauth://totp/Portico:${encodeURIComponent(user.email)}?`);
    const elsewhere = await challenge(user);
    expect(elsewhere.authenticated).toBe(true);
    const code = totpCode(secret);
    expect((await elsewhere.agent.auth("mfa/totp/activate", { code })).status).toBe(400);
    expect((await agent.auth("mfa/totp/activate", { code: "12345" })).status).toBe(400);
    const { recoveryCodes } = dataOf(await agent.auth("mfa/totp/activate", { code }));
    expect(new Set(recoveryCodes).size).toBe(10);
    expect((await inbox.take(user.email)).subject).toContain("second step was added");

    const next = await challenge(user);
    expect(next).toMatchObject({ authenticated: false, mfaRequired: true, methods: ["totp"] });
    expect((await next.answer({ code })).error.code).toBe("invalid_code");
    expect((await next.answer({ code: totpCode(secret, 1) })).data.user.email).toBe(user.email);
    expect((await next.answer({ recoveryCode: recoveryCodes[0] })).error.code).toBe("invalid_mfa_token");
    expect(await idTokenOf(next.agent, client)).toMatchObject({
      acr: "aal2",
      amr: ["pwd", "otp", "mfa"],
      mfa_satisfied: true,
      auth_assurance_level: "aal2",
      assurance_source: "local_2fa",
    });

    const stored = await Promise.all(
      ["factors", "recovery_codes", "links", "audit_entries", "sign_in_attempts"].map((table) =>
        portico.sql(`SELECT * FROM ${table}`),
      ),
    );
    for (const value of [secret, recoveryCodes[0], next.mfaToken])
      expect(JSON.stringify(stored) + portico.output).not.toContain(value);
  });

  test("is removed only against a code, and takes the recovery codes with it", async () => {
    const user = await withTotp();
    const disable = (code) => user.agent.auth("mfa/totp/disable", { code });
    expect(successes([await disable(), await disable("abcdef")])).toBe(0);
    expect((await disable(await freshCode(user))).data).toMatchObject({
      factors: [],
      recoveryCodesRemaining: 0,
    });
    expect((await challenge(user)).authenticated).toBe(true);
  });
});

test("parallel uses of a code or a recovery code give one success", async () => {
  const user = await withTotp();
  for (const answer of [
    { code: await freshCode(user) },
    { recoveryCode: ` ${user.recoveryCodes[0].toUpperCase()} ` },
  ]) {
    const challenges = await times(5, () => challenge(user));
    expect(successes(await Promise.all(challenges.map((each) => each.answer(answer))))).toBe(1);
  }
  // One challenge takes one answer, and the other codes stay unspent.
  const { answer } = await challenge(user);
  expect(successes(await times(4, (index) => answer({ recoveryCode: user.recoveryCodes[index + 1] })))).toBe(
    1,
  );
  expect((await user.agent.auth("GET mfa")).data.recoveryCodesRemaining).toBe(8);

  const mailed = await withMessageFactor("email");
  const [pending, code] = [await challenge(mailed), await sentCode(mailed.email)];
  expect(successes(await times(5, () => pending.answer({ code })))).toBe(1);
});

test("new recovery codes void the old, and the use of one is told by mail", async () => {
  const user = await withTotp();
  const { recoveryCodes } = dataOf(await user.agent.auth("mfa/recovery-codes/regenerate"));
  const { answer } = await challenge(user);
  expect((await answer({ recoveryCode: user.recoveryCodes[0] })).status).toBe(400);
  expect((await answer({ recoveryCode: recoveryCodes[0] })).status).toBe(200);
  expect((await inbox.take(user.email, /recovery code was used/)).link).toBe(
    `${portico.issuer}/account/security`,
  );
});

describe("a challenge", () => {
  test("takes five answers, and codes stop after ten, which leaves a recovery code working", async () => {
    const user = await withTotp();
    for (let round = 0; round < 2; round++) {
      const { answer } = await challenge(user);
      const guesses = await times(8, () => answer({ code: "wrong" }));
      expect(guesses.filter(({ error }) => error.code === "invalid_code")).toHaveLength(5);
      expect((await answer({ code: await freshCode(user) })).error.code).toBe("invalid_mfa_token");
    }
    const { answer } = await challenge(user);
    expect((await answer({ code: await freshCode(user) })).status).toBe(429);
    expect((await answer({ recoveryCode: user.recoveryCodes[0] })).status).toBe(200);
  });

  test("says on its page what to do after a wrong code, the fifth, and too long a wait", async () => {
    const [user, agent] = [await withTotp(), visitor(portico)];
    const credentials = { email: user.email, password: PASSWORD };
    let page = await agent.submit(await agent.open(authorization(client).path), credentials);
    for (let count = 0; count < 4; count++) page = await agent.submit(page, { code: "wrong" });
    expect(page.text).toContain("Wait for the app’s next code");
    page = await agent.submit(page, { code: "wrong" });
    expect(page.text).toContain("too many wrong codes. Sign in again");

    page = await agent.submit(page, credentials);
    await portico.sql(
      `UPDATE sign_in_attempts SET proof = proof || jsonb_build_object('provenAt', $2::bigint) WHERE proof->>'userId' = $1`,
      [user.id, Date.now() - 301_000],
    );
    page = await agent.submit(page, { code: await freshCode(user) });
    expect(page.text).toContain("took too long");
    expect(
      (await agent.submit(await agent.submit(page, credentials), { code: await freshCode(user) })).params
        .code,
    ).toBeDefined();
  });

  test("ends when the user is shut out, and comes before a forced change of password", async () => {
    const user = await withTotp();
    const early = await challenge(user);
    await portico.admin("PUT", `/users/${user.id}`, { requirePasswordReset: true });
    expect((await early.answer({ code: await freshCode(user) })).status).toBe(401);

    const { agent, answer, mfaToken } = await challenge(user);
    const change = () =>
      agent.auth("change-password", { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` });
    expect((await change()).status).toBe(401);
    expect((await answer({ code: await freshCode(user) })).data).toMatchObject({
      authenticated: false,
      requirePasswordReset: true,
    });
    expect((await visitor(portico).auth("mfa", { mfaToken, code: "wrong" })).status).toBe(401);
    expect((await change()).data.authenticated).toBe(true);
  });

  test("asks for the strongest or the chosen factor, and sends a code for another on request", async () => {
    const user = await withMessageFactor("sms");
    await accounts.addTotp(user.agent);
    const first = await challenge(user);
    expect(first.methods).toEqual(["totp", "sms"]);
    const resend = (mfaToken, method) => visitor(portico).auth("mfa/resend", { mfaToken, method });
    expect((await resend(first.mfaToken, "email")).error.code).toBe("factor_unavailable");
    const { mfaToken, codeLength } = dataOf(await resend(first.mfaToken));
    const code = await sentCode(user.address);
    expect([codeLength, (await first.answer({ code })).status]).toEqual([6, 401]);
    await first.answer({ mfaToken, code });
    expect((await idTokenOf(first.agent, client)).amr).toEqual(["pwd", "sms", "mfa"]);

    dataOf(await user.agent.auth("mfa/sms/default"));
    const second = await challenge(user);
    expect(second.methods).toEqual(["sms", "totp"]);
    expect((await second.answer({ code: await sentCode(user.address) })).status).toBe(200);
  });
});

describe("a code over the first factor's channel", () => {
  test.each(["email", "sms"])("is no second factor: %s", async (type) => {
    const [user, agent] = [await withMessageFactor(type), visitor(portico)];
    const { mfaToken, methods } = dataOf(await accounts.signInByMessage(agent, inbox, user.address));
    expect(methods).toEqual([]);
    expect((await agent.auth("mfa/resend", { mfaToken, method: type })).error.code).toBe(
      "factor_unavailable",
    );
    expect(
      (await agent.auth("mfa", { mfaToken, recoveryCode: user.recoveryCodes[0] })).data.authenticated,
    ).toBe(true);
  });

  test("is none after a reset either, until another factor has vouched for the password", async () => {
    const user = { ...(await withMessageFactor("email")), password: `${PASSWORD}!` };
    await accounts.resetByMail(visitor(portico), inbox, user.email, user.password);
    const { methods, answer } = await challenge(user);
    expect(methods).toEqual([]);
    dataOf(await answer({ recoveryCode: user.recoveryCodes[0] }));
    expect((await challenge(user)).methods).toEqual(["email"]);
  });

  test("cannot be enrolled to meet a mandate", async () => {
    await set({ requireMfa: true });
    const [agent, { email }] = [visitor(portico), await newUser(portico)];
    expect((await accounts.signInByMessage(agent, inbox, email)).data.mfaEnrollmentRequired).toBe(true);
    expect((await agent.auth("mfa/email/enroll")).error.code).toBe("factor_unavailable");
  });
});

test("emailCodeAfterPassword leaves no password enough by itself", async () => {
  await set({ emailCodeAfterPassword: true });
  const user = await newUser(portico);
  const { methods, answer } = await challenge(user);
  const code = await sentCode(user.email);
  expect([
    methods,
    (await answer({ code: otherCode(code) })).status,
    (await answer({ code })).status,
  ]).toEqual([["email"], 400, 200]);
  const { phone } = await newUser(portico, { email: undefined, phone: accounts.newPhone() });
  expect((await challenge({ email: phone, password: PASSWORD })).mfaEnrollmentRequired).toBe(true);
});

test("that code meets no mandate, is no second factor after a reset, and excuses no later factor", async () => {
  await set({ emailCodeAfterPassword: true, rememberBrowserTtl: 3600 });
  const user = await newUser(portico);
  async function signIn() {
    const { agent, answer } = await challenge(user);
    dataOf(await answer({ code: await sentCode(user.email), remember: true }));
    return agent;
  }
  const first = await signIn();
  expect((await idTokenOf(first, client)).acr).toBe("aal2");
  const strict = await newClient(portico, { requireMfa: true });
  expect((await first.open(authorization(strict).path)).url.pathname).toBe("/mfa/enroll");

  await accounts.resetByMail(first, inbox, user.email, PASSWORD);
  const second = await signIn();
  expect(await idTokenOf(second, client)).toMatchObject({
    acr: "aal1",
    amr: ["pwd", "otp"],
    mfa_satisfied: false,
  });
  await accounts.addTotp(second);
  expect((await challenge(user, second)).methods).toEqual(["totp"]);
});

describe("a remembered browser", () => {
  async function remembered() {
    const user = await withTotp();
    const { agent, answer } = await challenge(user);
    await answer({ code: await freshCode(user), remember: true });
    await agent.auth("logout");
    return { user, agent };
  }

  test("needs the setting", async () => {
    const { user, agent } = await remembered();
    await set({ rememberBrowserTtl: 3600 });
    expect((await challenge(user, agent)).mfaRequired).toBe(true);
  });

  test("is excused after a password only, and claims no second factor", async () => {
    await set({ rememberBrowserTtl: 3600, requireMfa: false });
    const { user, agent } = await remembered();
    await set({ requireMfa: true });
    expect((await challenge(user)).mfaRequired).toBe(true);
    expect((await accounts.signInByMessage(agent, inbox, user.email)).data.mfaRequired).toBe(true);
    expect((await challenge(user, agent)).authenticated).toBe(true);
    expect(await idTokenOf(agent, client)).toMatchObject({ acr: "aal1", amr: ["pwd"], mfa_satisfied: false });
    expect((await agent.open(authorization(client, { acr_values: "aal2" }).path)).url.pathname).toBe("/mfa");
    expect((await agent.auth("mfa/recovery-codes/regenerate")).error.code).toBe("step_up_required");

    await agent.auth("sessions/revoke-others");
    expect((await challenge(user, agent)).mfaRequired).toBe(true);
  });
});

test("portico recover --reset-mfa lets in an owner who has lost every factor", async () => {
  const [user, agent] = [await withTotp({ role: "owner" }), visitor(portico)];
  const link = /http\S+/.exec(
    (await portico.run(["recover", user.email, "--reset-mfa"], inbox.env)).stdout,
  )[0];
  expect((await agent.submit(await agent.open(link), { password: `${PASSWORD}!` })).url.pathname).toBe(
    "/admin",
  );
  expect((await inbox.take(user.email, /was removed/)).text).toContain("If you did not expect this");
});
