import { describe, expect, test } from "vitest";
import * as accounts from "../support/accounts.js";
import { dataOf, newAddress, newPhone, visitor } from "../support/accounts.js";
import { authorization, isActive, newClient, newUser, PASSWORD, times, tokensFor } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox({ signupMode: "open" });
const OTHER_PASSWORD = "another quiet kettle 19";

const signUp = (agent, fields) => agent.auth("sign-up/email", { password: PASSWORD, ...fields });
const canSignIn = async (email, password = PASSWORD) =>
  (await visitor(portico).signIn({ email, password })).success;
const confirmation = (address) => inbox.take(address, /^Confirm your address/);

describe("modes", () => {
  test.each(["invite_only", "admin_only", "closed"])("%s has no sign-up, by any way", async (signupMode) => {
    const [agent, early, late] = [visitor(portico), newAddress(), newAddress()];
    await signUp(agent, { email: early });
    await agent.auth("passwordless/start", { email: early });
    await set({ signupMode });

    expect((await signUp(agent, { email: late })).error).toMatchObject({
      status: 403,
      code: "registration_disabled",
    });
    expect((await agent.open("/signup")).text).toContain("Sign-up is closed");
    expect((await agent.auth("passwordless/start", { email: late })).status).toBe(202);
    expect(await inbox.rest(portico, late)).toEqual([]);
    expect((await agent.auth("email/verification-confirm", await confirmation(early))).error.code).toBe(
      "registration_disabled",
    );
    expect((await agent.auth("passwordless/confirm", await inbox.take(early))).error.code).toBe(
      "invalid_link",
    );
    expect((await portico.admin("POST", "/users", { email: late })).status).toBe(
      signupMode === "closed" ? 403 : 201,
    );
  });

  test("a client narrows the mode, and cannot widen it", async () => {
    const narrow = await newClient(portico, { signupMode: "invite_only" });
    const wide = await newClient(portico, { signupMode: "open" });
    const agent = visitor(portico);
    const offers = async (client) => [
      (await agent.open(authorization(client).path)).text.includes("Sign up"),
      (await agent.auth(`GET client-policy?client_slug=${client.slug}`)).data.selfServiceSignupEnabled,
      (await signUp(agent, { email: newAddress(), clientSlug: client.slug })).success,
    ];
    expect([await offers(narrow), await offers(wide)]).toEqual([
      [false, false, false],
      [true, true, true],
    ]);
    await set({ signupMode: "admin_only" });
    expect(await offers(wide)).toEqual([false, false, false]);
  });
});

describe("with verification required", () => {
  test("the account exists once the address is proved, in the browser's language", async () => {
    const [agent, email] = [visitor(portico, { "accept-language": "es" }), newAddress()];
    const answer = await signUp(agent, { email: ` ${email.toUpperCase()} `, name: "New", role: "owner" });
    expect(answer.data).toMatchObject({ authenticated: false, verificationRequired: true });
    expect(await canSignIn(email)).toBe(false);

    const { code } = await inbox.take(email);
    expect(
      (await agent.auth("email/verification-confirm", { email, code: accounts.otherCode(code) })).error.code,
    ).toBe("invalid_code");
    const { user } = dataOf(await agent.auth("email/verification-confirm", { email, code: ` ${code} ` }));
    expect(user).toMatchObject({ email, emailVerified: true, name: "New", role: "member", locale: "es" });
    expect([await agent.isSignedIn(), await canSignIn(email)]).toEqual([true, true]);
  });

  test("a taken address gets the same answers, and its owner a mail", async () => {
    const { email: taken } = await newUser(portico);
    const probe = async (email, username) => {
      const agent = visitor(portico);
      const answers = [
        await signUp(agent, { email, username, password: OTHER_PASSWORD }),
        await agent.signIn({ email, password: OTHER_PASSWORD }),
        await agent.auth("email/verification-confirm", { email, code: "wrong" }),
        await signUp(agent, { email: newAddress(), username }),
      ];
      return answers.map(({ status, data, error, headers }) => [
        status,
        data,
        error?.code,
        headers.getSetCookie().length,
      ]);
    };
    expect(await probe(taken, "probe_one")).toEqual(await probe(newAddress(), "probe_two"));
    expect(await inbox.take(taken)).toMatchObject({
      subject: expect.stringContaining("already have"),
      token: null,
    });
    expect(await canSignIn(taken)).toBe(true);
  });

  test("the mail can be sent again, and parallel uses of links make one account", async () => {
    const [agent, email] = [visitor(portico), newAddress()];
    await signUp(agent, { email });
    const first = await confirmation(email);
    await agent.auth("email/verification-resend", { email });
    const tokens = [first.token, (await confirmation(email)).token];
    const answers = await times(6, (index) =>
      agent.auth("email/verification-confirm", { token: tokens[index % 2] }),
    );
    expect([accounts.successes(answers), await canSignIn(email)]).toEqual([1, true]);
  });

  test("a failed sign-in and a reset hint at an unanswered sign-up, whatever the address", async () => {
    const [agent, waiting] = [visitor(portico), newAddress()];
    await signUp(agent, { email: waiting });
    const hints = async (email) => {
      const login = await agent.open("/login");
      const failed = await agent.submit(login, { email, password: OTHER_PASSWORD });
      const sent = await agent.submit(await agent.open("/forgot-password"), { email });
      return [login, failed, sent].map(({ text }) => text.includes("Just signed up?"));
    };
    for (const email of [waiting, newAddress(), (await newUser(portico)).email])
      expect(await hints(email)).toEqual([false, true, true]);
    for (const signupMode of ["open", "invite_only"]) {
      await set({ signupMode, signupVerification: signupMode === "open" ? "optional" : "required" });
      expect(await hints(newAddress())).toEqual([false, false, false]);
    }
  });

  test("sign-ups send at once, resends wait, six go out an hour, and only the newest code works", async () => {
    const [agent, email] = [visitor(portico), newAddress()];
    const page = await agent.submit(await agent.open("/signup"), { email, password: PASSWORD });
    expect(page.text).toContain("Only the newest code works");
    const first = await confirmation(email);
    const resend = () => agent.submit(page, {}, "/verify/send");
    await resend();
    expect((await resend()).text).toContain("30 seconds");
    expect(await inbox.rest(portico, email)).toHaveLength(1);

    for (let count = 0; count < 5; count++) await signUp(agent, { email });
    expect(await inbox.rest(portico, email)).toHaveLength(5);
    const stale = await agent.auth("email/verification-confirm", { email, code: first.code });
    expect(stale.error.code).toBe("invalid_code");
    dataOf(await agent.auth("email/verification-confirm", { token: first.token }));
  });

  test("a script that keeps no cookies keeps its password by the token, and must repeat it with the code", async () => {
    const script = () => visitor(portico, { "x-forwarded-for": "192.0.2.50" });
    const results = await times(3, async (index) => {
      const email = newAddress();
      await signUp(script(), { email });
      const { token, code } = await confirmation(email);
      const body = [{ token }, { email, code }, { email, code, password: PASSWORD }][index];
      dataOf(await script().auth("email/verification-confirm", body));
      return canSignIn(email);
    });
    expect(results).toEqual([true, false, true]);
  });

  test("a phone number alone makes an account, and signs in however it is typed", async () => {
    const [agent, phone] = [visitor(portico), newPhone()];
    await signUp(agent, { phone });
    const { user } = dataOf(
      await agent.auth("phone/verify/confirm", {
        phone_number: phone,
        code: (await confirmation(phone)).code,
      }),
    );
    expect(user).toMatchObject({ email: null, phone, phoneVerified: true });
    expect(await canSignIn(`\u202a${phone.slice(0, 2)} (${phone.slice(2, 5)}) ${phone.slice(5)}\u202c`)).toBe(
      true,
    );
  });

  test("a second address is refused, and a number that is merely on file goes to whoever proves it", async () => {
    const phone = newPhone();
    expect((await signUp(visitor(portico), { email: newAddress(), phone })).error.fields.phone.code).toBe(
      "invalid_combination",
    );
    const { agent } = await accounts.person(portico, { phone });
    const holder = dataOf(await accounts.signInByMessage(visitor(portico), inbox, phone)).user;
    expect(holder).toMatchObject({ email: null, phone });
    expect((await agent.auth("GET me")).data.phone).toBeNull();
  });
});

test.each([
  ["optional", 1],
  ["off", 0],
])("with verification %s, the person is signed in at once", async (signupVerification, mails) => {
  await set({ signupVerification });
  const [agent, email] = [visitor(portico), newAddress()];
  const answers = await times(3, () => signUp(agent, { email }));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  expect((await agent.auth("GET me")).data).toMatchObject({ email, emailVerified: false });
  expect(await inbox.rest(portico, email)).toHaveLength(mails);
});

describe("someone who registers another's address", () => {
  const PROOFS = {
    "a sign-in link": (owner, email) => accounts.signInByMessage(owner, inbox, email),
    "the stranger's verification link": async (owner, email) => {
      const page = await owner.open((await confirmation(email)).link);
      expect((await owner.submit(page, { password: "" })).text).toContain("at least 12");
      await owner.submit(page, { password: OTHER_PASSWORD });
      expect(await canSignIn(email, OTHER_PASSWORD)).toBe(true);
    },
    "that link's token": async (owner, email) =>
      owner.auth("email/verification-confirm", await confirmation(email)),
  };
  const afterOwnSignUp = async (owner, email) => {
    await confirmation(email);
    await signUp(owner, { email, password: OTHER_PASSWORD });
    await owner.auth("email/verification-confirm", await confirmation(email));
  };
  const afterReset = (owner, email) => accounts.resetByMail(owner, inbox, email, OTHER_PASSWORD);

  test.each(Object.entries({ ...PROOFS, "their own sign-up": afterOwnSignUp }))(
    "has no password left after the owner uses %s",
    async (_, prove) => {
      const email = newAddress();
      await signUp(visitor(portico), { email });
      await prove(visitor(portico), email);
      expect((await portico.admin("GET", `/users?search=${email}`)).data).toMatchObject([
        { emailVerified: true },
      ]);
      expect(await canSignIn(email)).toBe(false);
    },
  );

  test.each(Object.entries({ ...PROOFS, "a reset": afterReset }))(
    "and got in, keeps nothing after the owner uses %s",
    async (_, prove) => {
      await set({ signupVerification: "optional" });
      const [stranger, email, own, client] = [
        visitor(portico),
        newAddress(),
        newAddress(),
        await newClient(portico),
      ];
      await signUp(stranger, { email });
      const tokens = await tokensFor(stranger, client, { scope: "openid offline_access" });
      for (const call of ["mfa/totp/enroll", "passkeys/register/begin", "me/phone"]) {
        expect((await stranger.auth(call, { phoneNumber: newPhone() })).error.code, call).toBe(
          "address_not_verified",
        );
      }
      await stranger.auth("email/change-request", { newEmail: own, currentPassword: PASSWORD });
      const change = await inbox.take(own);

      await prove(visitor(portico), email);
      expect([
        await stranger.isSignedIn(),
        await canSignIn(email),
        await isActive(portico, client, tokens.refresh_token),
      ]).toEqual([false, false, false]);
      expect((await stranger.open(change.link)).text).toContain("no longer works");
    },
  );

  test("loses factors too that were added while no message could be sent", async () => {
    const squatter = await accounts.personWithTotp(portico, { emailVerified: false });
    const { key } = await accounts.addPasskey(squatter.agent);
    await portico.sql("UPDATE users SET unclaimed = true WHERE id = $1", [squatter.id]);
    expect((await accounts.signInByMessage(visitor(portico), inbox, squatter.email)).data.authenticated).toBe(
      true,
    );
    const { agent } = squatter;
    expect(
      (await agent.auth("passkeys/login/finish", await accounts.assertionOf(agent, key))).error.code,
    ).toBe("unknown_passkey");
  });

  test("gets no role from a manifest or an admin", async () => {
    await set({ signupVerification: "off" });
    const email = newAddress();
    const { user } = dataOf(await signUp(visitor(portico), { email }));
    const manifest = portico.write(
      "owner.json",
      JSON.stringify({ users: [{ email, role: "owner", emailVerified: true }] }),
    );
    expect((await portico.run(["apply", manifest])).stderr).toContain("without having proved it");
    expect((await portico.admin("PUT", `/users/${user.id}`, { role: "admin" })).error.fields.role.code).toBe(
      "address_not_verified",
    );

    await accounts.signInByMessage(visitor(portico), inbox, email);
    expect((await inbox.take(email)).subject).toBe("Your password for Portico was removed");
    expect((await portico.admin("PUT", `/users/${user.id}`, { role: "admin" })).status).toBe(200);
  });

  test("is not the one who proves their own, who keeps everything", async () => {
    await set({ signupVerification: "optional" });
    const [agent, email] = [visitor(portico), newAddress()];
    await signUp(agent, { email });
    expect((await agent.submit(await agent.open((await confirmation(email)).link))).text).toContain(
      "is confirmed",
    );
    expect([await agent.isSignedIn(), await canSignIn(email)]).toEqual([true, true]);
    expect((await accounts.addTotp(agent)).recoveryCodes).toHaveLength(10);
  });

  test("proves it before a client's mandate lets them add a factor", async () => {
    await set({ signupVerification: "off" });
    const [email, agent] = [newAddress(), visitor(portico)];
    await signUp(visitor(portico), { email });
    const login = await agent.open(authorization(await newClient(portico, { requireMfa: true })).path);
    const verify = await agent.submit(login, { email, password: PASSWORD });
    const done = await agent.submit(verify, { code: (await confirmation(email)).code });
    expect((await agent.open(done.document.querySelector("a").getAttribute("href"))).url.pathname).toBe(
      "/mfa/enroll",
    );
    expect(await canSignIn(email)).toBe(true);
  });
});

describe("usernames", () => {
  const rename = (agent, username) => agent.auth("PATCH me", { username });

  test.each([
    ["Admin", "username_not_allowed"],
    ["super_user", "username_not_allowed"],
    ["abc", "username_format"],
    ["a@example.com", "username_format"],
    ["аdmin", "username_format"],
  ])("%s is refused", async (username, code) => {
    expect(
      (await signUp(visitor(portico), { email: newAddress(), username })).error.fields.username.code,
    ).toBe(code);
    expect((await rename((await accounts.person(portico)).agent, username)).error.fields.username.code).toBe(
      code,
    );
  });

  test("sign in, change once in 72 hours, and stay held for their last owner", async () => {
    const [{ agent, id }, other] = [await accounts.person(portico), await accounts.person(portico)];
    expect((await rename(agent, " First_Name ")).data.username).toBe("first_name");
    expect(await canSignIn("FIRST_name")).toBe(true);
    expect((await rename(other.agent, "first_name")).status).toBe(409);

    dataOf(await rename(agent, "second_name"));
    const early = await rename(agent, "third_name");
    expect([early.error.code, Math.round(early.headers.get("retry-after") / 3600)]).toEqual([
      "rename_rate_limited",
      72,
    ]);
    expect((await rename(other.agent, "first_name")).status).toBe(409);
    await portico.sql(`UPDATE users SET "renamedAt" = "renamedAt" - interval '72 hours' WHERE id = $1`, [id]);
    expect((await rename(agent, "first_name")).status).toBe(200);
  });

  test("can be required", async () => {
    await set({ usernameMode: "required" });
    expect((await signUp(visitor(portico), { email: newAddress() })).error.fields.username.code).toBe(
      "required",
    );
  });
});
