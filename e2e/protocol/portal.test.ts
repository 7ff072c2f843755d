import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import * as accounts from "../support/accounts.js";
import { dataOf, idTokenOf, person, visitor } from "../support/accounts.js";
import {
  authorization,
  isActive,
  newClient,
  newUser,
  PASSWORD,
  SIGNED_OUT,
  tokensFor,
} from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox();
const client = await newClient(portico);
const FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";
const OFFLINE = { scope: "openid offline_access" };

test("every call about an account takes a session", async () => {
  const calls = [
    "GET sessions",
    "DELETE sessions/x",
    "sessions/revoke-others",
    "GET login-history",
    "GET consents",
    "DELETE consents/x",
    "GET me/apps",
    "GET me/export",
    "PATCH me",
    "DELETE me",
    "GET mfa",
    "mfa/totp/enroll",
    "mfa/step-up",
    "GET passkeys",
    "passkeys/register/begin",
  ];
  for (const call of calls) expect((await visitor(portico).auth(call)).status, call).toBe(401);
});

describe("what was typed for one account", () => {
  const nameIn = ({ document }) => document.querySelector("input[name=name]").getAttribute("value");
  const save = (agent, user, fields) =>
    agent.post("/account/submit/profile", { user: user.id, name: "Typed for Ann", ...fields });

  test("is dropped when another tab has switched accounts", async () => {
    const [ann, zoe] = [await person(portico), await newUser(portico, { name: "Zoe" })];
    await ann.agent.signIn(zoe);
    const refused = await save(ann.agent, ann);
    expect([refused.text, nameIn(refused)]).toEqual([expect.stringContaining("changed accounts"), "Zoe"]);
  });

  test("is not shown to another who opens the refusal's page", async () => {
    const [ann, zoe] = [await person(portico), await newUser(portico, { name: "Zoe" })];
    const refused = await save(ann.agent, ann, { username: "x" });
    expect(nameIn(refused)).toBe("Typed for Ann");
    await ann.agent.signIn(zoe);
    expect(nameIn(await ann.agent.open(refused.url))).toBe("Zoe");
  });
});

test("a step-up that offers only a recovery code says why, and a password leads to the email code", async () => {
  const user = await person(portico, { emailVerified: true });
  const { recoveryCodes } = await accounts.addMessageFactor(user.agent, inbox, user.email);
  const agent = visitor(portico);
  const { mfaToken } = dataOf(await accounts.signInByMessage(agent, inbox, user.email));
  dataOf(await agent.auth("mfa", { mfaToken, recoveryCode: recoveryCodes[0] }));
  await accounts.ageSessions(portico, user);

  const page = await agent.open("/account/export");
  expect(page.text).toMatch(/cannot be the second step too.*Use your password.*Cancel/);
  const next = await agent.submit(await agent.submit(page, {}, "/login/restart"), {
    email: user.email,
    password: user.password,
  });
  const { code } = await inbox.take(user.email, /sign-in code/);
  expect((await agent.submit(next, { code })).text).toContain("Download your data");
});

test("the profile takes a name and a language, and nothing that an admin decides", async () => {
  const { agent } = await person(portico, { username: "j.o" });
  for (const field of [{ role: "owner" }, { emailVerified: true }, { email: "x@example.com" }])
    expect((await agent.auth("PATCH me", field)).status).toBe(400);
  expect((await agent.auth("PATCH me", { name: "<b>x</b>", locale: "de", username: "j.o" })).data.name).toBe(
    "<b>x</b>",
  );
  const page = await agent.open("/account/profile");
  expect([
    page.document.querySelector("html").getAttribute("lang"),
    page.document.querySelector("b"),
  ]).toEqual(["de", null]);
  const consent = (ui_locales) => agent.open(authorization(client, { prompt: "consent", ui_locales }).path);
  expect(
    [(await consent()).html, (await consent("ja")).html].map((html) => /<html lang="(\w+)"/.exec(html)[1]),
  ).toEqual(["de", "ja"]);
});

test("a phone number is proved by a code, and stays while it is needed", async () => {
  const [{ agent }, holder] = [
    await person(portico),
    await newUser(portico, { phone: accounts.newPhone(), phoneVerified: true }),
  ];
  async function prove(phoneNumber) {
    dataOf(await agent.auth("me/phone", { phoneNumber }));
    return agent.auth("PUT me/phone", { code: (await inbox.take(phoneNumber)).code });
  }
  expect((await prove(holder.phone)).error.code).toBe("phone_taken");
  const phone = accounts.newPhone();
  expect((await prove(phone)).data).toMatchObject({ phone, phoneVerified: true });
  await accounts.addMessageFactor(agent, inbox, phone);
  expect((await agent.auth("DELETE me/phone")).error.code).toBe("phone_in_use");
  await agent.auth("mfa/sms/disable");
  expect((await agent.auth("DELETE me/phone")).data.phone).toBeNull();
});

test("the password goes only while another way in remains", async () => {
  const [plain, unverified, mailed] = [
    await person(portico),
    await person(portico, { emailVerified: false }),
    await person(portico),
  ];
  await accounts.addMessageFactor(mailed.agent, inbox, mailed.email);
  for (const { agent } of [unverified, mailed])
    expect((await agent.auth("DELETE me/password")).error.code).toBe("last_sign_in_method");
  dataOf(await plain.agent.auth("DELETE me/password"));
  expect((await visitor(portico).signIn(plain)).status).toBe(401);
  dataOf(await plain.agent.auth("change-password", { newPassword: PASSWORD }));
  await set({ passwordlessEnabled: false });
  expect((await plain.agent.auth("DELETE me/password")).status).toBe(409);
});

describe("sessions", () => {
  test("show device and address, and ending one ends its offline tokens too", async () => {
    const [{ agent, ...user }, other] = [await person(portico), await person(portico)];
    const laptop = visitor(portico, { "user-agent": FIREFOX, "x-forwarded-for": "203.0.113.7" });
    await laptop.signIn(user);
    const { refresh_token } = await tokensFor(laptop, client, OFFLINE);
    const sessions = dataOf(await agent.auth("GET sessions"));
    expect(sessions).toMatchObject([
      { current: true },
      { current: false, device: "Firefox on Linux", ipAddress: "203.0.113.7" },
    ]);

    expect((await other.agent.auth(`DELETE sessions/${sessions[1].id}`)).status).toBe(404);
    dataOf(await agent.auth(`DELETE sessions/${sessions[1].id}`));
    expect([await laptop.isSignedIn(), await isActive(portico, client, refresh_token)]).toEqual([
      false,
      false,
    ]);
    dataOf(await agent.auth(`DELETE sessions/${sessions[0].id}`));
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("all others end at once, with what signed-out ones left behind", async () => {
    const { agent, ...user } = await person(portico);
    const [open, closed] = [visitor(portico), visitor(portico)];
    await Promise.all([open.signIn(user), closed.signIn(user)]);
    const tokens = await Promise.all([agent, open, closed].map((each) => tokensFor(each, client, OFFLINE)));
    await closed.auth("logout");
    expect((await agent.auth("sessions/revoke-others")).data).toEqual({ revoked: 1 });
    expect(
      await Promise.all(tokens.map(({ refresh_token }) => isActive(portico, client, refresh_token))),
    ).toEqual([true, false, false]);
  });
});

test("the history has the person's own sign-ins and failures", async () => {
  const user = await accounts.personWithTotp(portico);
  const guesser = visitor(portico, { "x-forwarded-for": "203.0.113.9" });
  await guesser.signIn({ ...user, password: "wrong" });
  await guesser.auth("mfa", { mfaToken: (await guesser.signIn(user)).data.mfaToken, code: "wrong" });
  await person(portico);
  expect((await user.agent.auth("GET login-history")).data).toMatchObject([
    { success: false, method: "totp", reason: "wrong_code", ipAddress: "203.0.113.9" },
    { success: false, method: "password", reason: "wrong_password" },
    { success: true, method: "password" },
  ]);
});

test("revoking a consent ends the app's tokens, and it must ask again", async () => {
  const { agent } = await person(portico);
  const notes = await newClient(portico, {
    id: "notes/app",
    name: "Notes",
    firstParty: false,
  });
  const names = async (call) => dataOf(await agent.auth(call)).map(({ name }) => name);
  expect(await names("GET me/apps")).toEqual(["Demo app", "Wiki"]);
  await agent.submit(await agent.open(authorization(notes, OFFLINE).path), { answer: "allow" });
  const [theirs, ours] = [await tokensFor(agent, notes, OFFLINE), await tokensFor(agent, client, OFFLINE)];
  expect([await names("GET me/apps"), await names("GET consents")]).toEqual([
    ["Demo app", "Notes", "Wiki"],
    ["Notes", "Wiki"],
  ]);

  dataOf(await agent.auth(`DELETE consents/${encodeURIComponent(notes.id)}`));
  expect([
    await isActive(portico, notes, theirs.refresh_token),
    await isActive(portico, client, ours.refresh_token),
  ]).toEqual([false, true]);
  expect((await agent.open(authorization(notes, OFFLINE).path)).url.pathname).toBe("/consent");
});

test("the export has the person's data and no secret", async () => {
  const user = await accounts.personWithTotp(portico);
  await accounts.addPasskey(user.agent);
  const data = dataOf(await user.agent.auth("GET me/export"));
  expect(data).toMatchObject({
    user: { email: user.email },
    factors: [{ type: "totp" }],
    passkeys: [{}],
    sessions: [{}],
    signIns: [{}],
  });
  expect(JSON.stringify(data)).not.toMatch(/argon2|Digest|Sealed|publicKey/);
});

test("deleting the account erases it and frees its address, except for the last owner", async () => {
  const owner = await person(portico, { role: "owner" });
  expect((await owner.agent.auth("DELETE me")).error.code).toBe("last_owner");

  const { agent, id, email } = await accounts.personWithTotp(portico, { username: "leaving" });
  const { refresh_token } = await tokensFor(agent, client, OFFLINE);
  dataOf(await agent.auth("DELETE me"));
  expect([await agent.isSignedIn(), await isActive(portico, client, refresh_token)]).toEqual([false, false]);
  expect(await portico.sql(`SELECT email, name, "passwordHash" FROM users WHERE id = $1`, [id])).toEqual([
    { email: null, name: null, passwordHash: null },
  ]);
  expect((await inbox.take(email, /deleted/)).link).toBeUndefined();
  expect(
    (await (await person(portico, { email })).agent.auth("PATCH me", { username: "leaving" })).status,
  ).toBe(409);
});

describe("several accounts in one browser", () => {
  async function both() {
    const [first, second] = [await person(portico), await newUser(portico)];
    const { agent } = first;
    const firstTokens = await tokensFor(agent, client);
    await agent.signIn(second);
    return { agent, first, second, firstTokens };
  }
  const offered = (page) => page.document.querySelectorAll("button[name=session]");
  const pick = (agent, page, { email }) =>
    agent.submit(page, {
      session: offered(page)
        .find(({ text }) => text.includes(email))
        .getAttribute("value"),
    });

  test("the last one is in use, until prompt=select_account picks another", async () => {
    const { agent, first, second } = await both();
    expect((await idTokenOf(agent, client)).sub).toBe(second.id);
    const chooser = await agent.open(authorization(client, { prompt: "select_account" }).path);
    const foreign = decodeJwt((await tokensFor((await person(portico)).agent, client)).id_token).sid;
    expect((await agent.submit(chooser, { session: foreign })).url.pathname).toBe("/login/accounts");
    expect((await pick(agent, chooser, first)).params.code).toBeDefined();
    expect((await idTokenOf(agent, client)).sub).toBe(first.id);

    const again = await pick(
      agent,
      await agent.open(authorization(client, { prompt: "select_account login" }).path),
      second,
    );
    expect(again.document.querySelector("input[name=email]").getAttribute("value")).toBe(second.email);
  });

  test("a hint picks one without a page", async () => {
    const { agent, first, firstTokens } = await both();
    for (const hint of [{ id_token_hint: firstTokens.id_token }, { login_hint: first.email.toUpperCase() }]) {
      expect((await idTokenOf(agent, client, { prompt: "none", ...hint })).sub).toBe(first.id);
    }
  });

  test("after a logout no other takes its place unasked", async () => {
    const { agent, first } = await both();
    await agent.auth("logout");
    expect(await agent.isSignedIn()).toBe(false);
    expect((await agent.open(authorization(client, { prompt: "none" }).path)).params.error).toBe(
      "login_required",
    );
    expect(offered(await agent.open(authorization(client).path))).toHaveLength(1);
    expect((await agent.open("/logout")).text).toContain("One other account is still signed in");
    dataOf(await agent.auth(`accounts/${first.id}/select`));
    expect((await agent.auth("GET me")).data.id).toBe(first.id);
  });

  test("an app's logout ends its own session, and the API can end all", async () => {
    const { agent, second, firstTokens } = await both();
    const logout = new URLSearchParams({
      id_token_hint: firstTokens.id_token,
      post_logout_redirect_uri: SIGNED_OUT,
    });
    expect((await agent.open(`/api/oidc/end-session?${logout}`)).location).toBe(SIGNED_OUT);
    expect(await isActive(portico, client, firstTokens.access_token)).toBe(false);
    expect((await agent.auth("GET accounts")).data).toMatchObject([{ id: second.id, current: true }]);

    const { access_token } = await tokensFor(agent, client);
    await agent.signIn(await newUser(portico));
    await agent.auth("DELETE accounts");
    expect([(await agent.auth("GET accounts")).data, await isActive(portico, client, access_token)]).toEqual([
      [],
      false,
    ]);
  });

  test("a logout ignores whatever body it is sent", async () => {
    const { agent } = await person(portico);
    await agent.post("/api/auth/logout", { next: "/" });
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("a sixth signs out the one that has been unused longest", async () => {
    const { agent, firstTokens } = await both();
    for (let count = 0; count < 4; count++) await agent.signIn(await newUser(portico));
    expect((await agent.auth("GET accounts")).data).toHaveLength(5);
    expect(await isActive(portico, client, firstTokens.access_token)).toBe(false);
  });

  test("a form that was shown for one changes nothing for another", async () => {
    const { agent, first } = await both();
    const page = await agent.open("/account/confirm?action=account");
    await agent.auth(`accounts/${first.id}/select`);
    expect((await agent.submit(page)).text).toContain("changed accounts in another tab");
    expect((await agent.auth("GET accounts")).data).toHaveLength(2);
  });
});
