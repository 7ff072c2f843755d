import { describe, expect, test } from "vitest";
import * as accounts from "../support/accounts.js";
import { dataOf, newAddress, person, successes, visitor } from "../support/accounts.js";
import { authorization, isActive, newClient, newUser, PASSWORD, times, tokensFor } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox();
const client = await newClient(portico);
const NEW_PASSWORD = "another quiet kettle 19";
const anyone = (call, body) => visitor(portico).auth(call, body);
const edit = (user, changes) => portico.admin("PUT", `/users/${user.id}`, changes);

describe.each([
  { request: "email/verification-request", confirm: "email/verification-confirm", minutes: 24 * 60 },
  { request: "email/verification-resend", confirm: "email/verification-confirm", minutes: 24 * 60 },
  { request: "email/password-reset-request", confirm: "email/password-reset-confirm", minutes: 30 },
  { request: "passwordless/start", confirm: "passwordless/confirm", minutes: 10 },
])("$request", ({ request, confirm, minutes }) => {
  async function sent() {
    const user = await newUser(portico, { emailVerified: false });
    await anyone(request, { email: ` ${user.email.toUpperCase()} ` });
    const { token, link } = await inbox.take(user.email);
    return { user, link, use: () => anyone(confirm, { token, new_password: NEW_PASSWORD }) };
  }

  test("answers alike for a known, an unknown, a deactivated and a throttled address", async () => {
    const known = await newUser(portico, { emailVerified: false });
    const addresses = [
      known.email,
      known.email,
      newAddress(),
      (await newUser(portico, { emailVerified: false, isActive: false })).email,
    ];
    const answers = await Promise.all(addresses.map((email) => anyone(request, { email })));
    expect(new Set(answers.map(({ status, data }) => JSON.stringify([status, data]))).size).toBe(1);
    const counts = await Promise.all(
      addresses.slice(1).map(async (email) => (await inbox.rest(portico, email)).length),
    );
    expect(counts).toEqual([1, 0, 0]);
  });

  test("gives a link that survives a scanner, and works once among many", async () => {
    const { user, link, use } = await sent();
    await fetch(link, { method: "HEAD" });
    expect((await visitor(portico).open(link)).document.querySelector("form")).not.toBeNull();
    expect(successes(await times(6, use))).toBe(1);
    expect((await portico.admin("GET", `/users/${user.id}`)).data).toMatchObject({
      emailVerified: true,
      hasPassword: true,
    });
    expect((await visitor(portico).open(link)).text).toMatch(/no longer works.*Get a new link/);
  });

  test("gives a link that expires", async () => {
    const { user, use } = await sent();
    const [{ lifetime }] = await portico.sql(
      `SELECT round(extract(epoch FROM "expiresAt" - "createdAt") / 60)::int AS lifetime FROM links WHERE "userId" = $1`,
      [user.id],
    );
    expect(lifetime).toBe(minutes);
    await portico.sql(`UPDATE links SET "expiresAt" = now() WHERE "userId" = $1`, [user.id]);
    expect((await use()).error.code).toBe("invalid_link");
  });

  test("gives a link that checks the account when it is used, and is spent even then", async () => {
    const [moved, stopped] = await Promise.all([sent(), sent()]);
    await Promise.all([edit(moved.user, { email: newAddress() }), edit(stopped.user, { isActive: false })]);
    expect(successes([await moved.use(), await stopped.use()])).toBe(0);
    await Promise.all([
      edit(moved.user, { email: moved.user.email }),
      edit(stopped.user, { isActive: true }),
    ]);
    expect(successes([await moved.use(), await stopped.use()])).toBe(0);
  });
});

test("an address gets six mails of a kind in an hour, and a verified one no verification", async () => {
  const { email } = await newUser(portico);
  await anyone("email/verification-request", { email });
  for (let count = 0; count < 8; count++) {
    await accounts.endCooldowns(portico);
    await anyone("email/password-reset-request", { email });
  }
  expect((await inbox.rest(portico, email)).map(({ subject }) => subject)).toEqual(
    Array(6).fill("Reset your password for Portico"),
  );
});

test("a form answers alike when its language is cut in the middle of a character", async () => {
  const ask = (email) =>
    visitor(portico).post("/forgot-password/submit", { email, ui_locales: `${"a".repeat(99)}😀` });
  const pages = [await ask((await newUser(portico)).email), await ask(newAddress())];
  expect(pages.map(({ status }) => status)).toEqual([200, 200]);
});

test("one network address gets 100 wrong codes, for whichever accounts", async () => {
  const guesser = visitor(portico);
  const guesses = await times(102, () =>
    guesser.auth("passwordless/confirm", { email: newAddress(), code: "1" }),
  );
  expect(guesses.filter(({ status }) => status === 429)).toHaveLength(2);
});

test("a token is good for its own purpose only", async () => {
  const { email } = await newUser(portico, { emailVerified: false });
  await anyone("email/verification-request", { email });
  const { token, code } = await inbox.take(email);
  for (const call of ["email/password-reset-confirm", "passwordless/confirm", "email/change-cancel"]) {
    expect((await anyone(call, { token, newPassword: NEW_PASSWORD })).error.code, call).toBe("invalid_link");
  }
  expect((await anyone("passwordless/confirm", { email, code })).error.code).toBe("invalid_code");
});

describe("a reset", () => {
  test("ends every session, token and other link, clears a forced change, and says so by mail", async () => {
    const user = await person(portico);
    const { refresh_token } = await tokensFor(user.agent, client, { scope: "openid offline_access" });
    await anyone("passwordless/start", { email: user.email });
    await anyone("email/password-reset-request", { email: user.email });
    await portico.sql(`UPDATE users SET "requirePasswordReset" = true WHERE id = $1`, [user.id]);
    const [{ token }, signIn] = [
      await inbox.take(user.email, /^Reset/),
      await inbox.take(user.email, /^Sign in/),
    ];

    expect((await anyone("email/password-reset-confirm", { token, newPassword: "short" })).status).toBe(400);
    expect(
      (await anyone("email/password-reset-confirm", { token, newPassword: NEW_PASSWORD })).data.reset,
    ).toBe(true);
    expect([await user.agent.isSignedIn(), await isActive(portico, client, refresh_token)]).toEqual([
      false,
      false,
    ]);
    expect((await anyone("passwordless/confirm", { token: signIn.token })).status).toBe(400);
    expect((await visitor(portico).signIn({ ...user, password: NEW_PASSWORD })).data.authenticated).toBe(
      true,
    );
    expect((await inbox.take(user.email)).subject).toContain("was changed");
  });

  test("goes by SMS to a verified number only", async () => {
    const [verified, typed] = await times(2, (index) =>
      newUser(portico, { phone: accounts.newPhone(), phoneVerified: index === 0 }),
    );
    for (const { phone } of [verified, typed])
      await anyone("phone/password/reset/request", { phoneNumber: phone });
    const { token } = await inbox.take(verified.phone);
    expect(
      (await anyone("phone/password/reset/confirm", { token, newPassword: NEW_PASSWORD })).data.reset,
    ).toBe(true);
    expect(await inbox.rest(portico, typed.phone)).toEqual([]);
  });
});

describe("a change of password", () => {
  test("takes the current one, and keeps this session with its apps but nothing else", async () => {
    const { agent, ...user } = await person(portico);
    const elsewhere = visitor(portico);
    await elsewhere.signIn(user);
    const tokens = [
      await tokensFor(agent, client),
      await tokensFor(agent, client, { scope: "openid offline_access" }),
      await tokensFor(elsewhere, client),
    ];
    const change = (currentPassword) =>
      agent.auth("change-password", { currentPassword, newPassword: NEW_PASSWORD });
    expect([(await change("wrong")).error.code, (await change()).status]).toEqual([
      "authentication_required",
      400,
    ]);

    await accounts.ageSessions(portico, user);
    dataOf(await change(PASSWORD));
    expect([await agent.isSignedIn(), await elsewhere.isSignedIn()]).toEqual([true, false]);
    expect(
      await Promise.all(tokens.map(({ refresh_token }) => isActive(portico, client, refresh_token))),
    ).toEqual([true, false, false]);
    expect((await inbox.take(user.email)).subject).toBe("Your password for Portico was changed");
  });

  test("that is forced can be made through the API", async () => {
    const [agent, user] = [visitor(portico), await newUser(portico, { requirePasswordReset: true })];
    expect((await agent.signIn(user)).data.requirePasswordReset).toBe(true);
    const change = (from, newPassword) =>
      from.auth("change-password", { currentPassword: PASSWORD, newPassword });
    expect((await change(visitor(portico), NEW_PASSWORD)).status).toBe(401);
    expect((await change(agent, PASSWORD)).error.fields.newPassword.code).toBe("password_unchanged");
    expect((await change(agent, NEW_PASSWORD)).data).toMatchObject({
      authenticated: true,
      requirePasswordReset: false,
    });
  });
});

describe("a change of address", () => {
  async function requested(newEmail = newAddress()) {
    const user = await person(portico);
    const answer = await user.agent.auth("email/change-request", {
      new_email: newEmail,
      current_password: PASSWORD,
    });
    const [{ token }, cancel] = [await inbox.take(newEmail), await inbox.take(user.email)];
    return {
      ...user,
      newEmail,
      answer,
      token,
      cancelToken: cancel.token,
      confirm: () => user.agent.auth("email/change-confirm", { token }),
    };
  }

  test("takes a session, the password and another address", async () => {
    const { agent, email } = await person(portico);
    const request = (from, newEmail, currentPassword) =>
      from.auth("email/change-request", { newEmail, currentPassword });
    const answers = [
      await request(visitor(portico), newAddress(), PASSWORD),
      await request(agent, newAddress(), "wrong"),
      await request(agent, email, PASSWORD),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 400]);
    expect((await agent.auth("email/change-resend", { newEmail: newAddress() })).error.code).toBe(
      "no_pending_change",
    );
  });

  test("is confirmed once, by the account itself, and ends every session", async () => {
    const change = await requested();
    expect((await anyone("email/change-confirm", { token: change.token })).status).toBe(401);
    expect(
      (await (await person(portico)).agent.auth("email/change-confirm", { token: change.token })).status,
    ).toBe(400);
    expect(successes(await times(4, change.confirm))).toBe(1);
    expect(await change.agent.isSignedIn()).toBe(false);
    expect(
      (await visitor(portico).signIn({ ...change, email: change.newEmail })).data.user.emailVerified,
    ).toBe(true);
    expect((await inbox.take(change.email)).text).toContain(`now uses ${change.newEmail}`);
    expect((await anyone("email/change-cancel", { token: change.cancelToken })).status).toBe(400);
  });

  test("is canceled from the old address, for a link that was sent again too", async () => {
    const change = await requested();
    await times(2, () => change.agent.auth("email/change-resend", { newEmail: change.newEmail }));
    const again = await inbox.rest(portico, change.newEmail);
    expect([again.length, await inbox.rest(portico, change.email)]).toEqual([1, []]);
    expect((await anyone("email/change-cancel", { token: change.cancelToken })).data.canceled).toBe(true);
    expect((await change.confirm()).status).toBe(400);
    expect((await change.agent.auth("email/change-confirm", { token: again[0].token })).data.changed).toBe(
      false,
    );
    expect((await change.agent.auth("GET me")).data.email).toBe(change.email);
  });

  test("does not show that the new one is taken, and fails if it becomes so", async () => {
    const [taken, free] = [await requested((await newUser(portico)).email), await requested()];
    expect([taken.answer.data, taken.token]).toEqual([free.answer.data, undefined]);
    expect((await taken.agent.open("/account/profile")).text).toContain(taken.newEmail);
    await newUser(portico, { email: free.newEmail });
    expect((await free.confirm()).error.code).toBe("invalid_link");
  });
});

describe("passwordless", () => {
  async function start(email, mode) {
    await accounts.endCooldowns(portico);
    await anyone("passwordless/start", { identifier: email, mode });
    return inbox.take(email);
  }
  const enter = (email, code) => anyone("passwordless/confirm", { identifier: email, code });

  test("has a link and a code, of which one works once", async () => {
    const { email } = await newUser(portico);
    const { token, code } = await start(email);
    const answers = await times(6, (index) =>
      index % 2 ? enter(email, code) : anyone("passwordless/confirm", { token }),
    );
    expect(successes(answers)).toBe(1);
    expect([await start(email, "link"), await start(email, "code")]).toMatchObject([
      { code: undefined },
      { link: undefined },
    ]);
  });

  test("takes a code as it is pasted, and only the newest", async () => {
    const { email } = await newUser(portico);
    const [old, { code }] = [await start(email), await start(email)];
    expect((await anyone("passwordless/confirm", { token: old.token })).status).toBe(400);
    const wide = [...code].map((digit) => String.fromCharCode(0xff10 + Number(digit))).join("");
    expect((await enter(email, ` ${wide.slice(0, 3)}\u00a0${wide.slice(3)}\n`)).data.authenticated).toBe(
      true,
    );
  });

  test("gives five tries a code and ten across codes, and the link works all the same", async () => {
    const { email } = await newUser(portico);
    const first = await start(email);
    await times(5, () => enter(email, accounts.otherCode(first.code)));
    expect((await enter(email, first.code)).error.code).toBe("invalid_code");
    const second = await start(email);
    await times(4, () => enter(email, accounts.otherCode(second.code)));
    expect((await enter(email, second.code)).status).toBe(429);
    expect((await anyone("passwordless/confirm", { token: second.token })).data.authenticated).toBe(true);
  });

  test("makes an account without a password where sign-up is open", async () => {
    await set({ signupMode: "open" });
    const [agent, email] = [visitor(portico), newAddress()];
    expect((await accounts.signInByMessage(agent, inbox, email)).data.user).toMatchObject({
      email,
      emailVerified: true,
      hasPassword: false,
    });
    expect(await accounts.idTokenOf(agent, client)).toMatchObject({
      auth_method: "email",
      amr: ["otp"],
      acr: "aal1",
      mfa_satisfied: false,
    });
  });

  test("opened in another browser signs that one in, offers the app, and gives the first nothing", async () => {
    const [first, second, { email }] = [visitor(portico), visitor(portico), await newUser(portico)];
    const login = await first.open(authorization(client).path);
    await first.submit(login, { email }, "/passwordless/submit");
    const landing = await second.submit(await second.open((await inbox.take(email)).link));
    expect(landing.text).toContain("Continue to Wiki");
    expect((await first.open(`/login/continue${login.url.search}`)).url.pathname).toBe("/login");
  });

  test("can be switched off, for links that are out too", async () => {
    const { email } = await newUser(portico);
    const { token } = await start(email);
    await set({ passwordlessEnabled: false });
    for (const call of ["start", "confirm"])
      expect((await anyone(`passwordless/${call}`, { email, token })).error.code).toBe(
        "passwordless_disabled",
      );
  });
});
