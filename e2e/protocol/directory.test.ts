import { describe, expect, test } from "vitest";
import { dataOf, newAddress, newPhone, person, personWithTotp, visitor } from "../support/accounts.js";
import { expectStatus, fieldsOf, newGroup, newRole, staff, statuses } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox } = await serveWithInbox();
const admin = portico.admin.bind(portico);
const client = await flow.newClient(portico);
const owner = await staff(portico, "owner");

const signIn = (user) => visitor(portico).signIn(user);
const offlineTokens = ({ agent }) => flow.tokensFor(agent, client, { scope: "openid offline_access" });

async function expectShutOut({ agent }, tokens) {
  expect(await agent.isSignedIn()).toBe(false);
  expect((await flow.userinfo(portico, tokens.access_token)).status).toBe(401);
  expect((await flow.refresh(portico, client, tokens.refresh_token)).body.error).toBe("invalid_grant");
}

test("the list is searched by any name or address, and filtered by standing, role, group and MFA", async () => {
  const make = (name, fields) => flow.newUser(portico, { name: `Listed ${name}`, ...fields });
  const plain = await make("plain", { username: "findable", phone: newPhone(), lastName: "Öztürk" });
  const [banned, gone] = [await make("banned"), await make("gone")];
  const inactive = await make("inactive", { isActive: false, role: "admin" });
  const guarded = await personWithTotp(portico, { name: "Listed guarded" });
  const group = await newGroup(portico, { members: [{ userId: plain.id }, { email: gone.email }] });
  await admin("POST", `/users/${banned.id}/ban`, { until: "infinite" });
  await admin("DELETE", `/users/${gone.id}`);

  for (const [query, users] of [
    ["search=FINDABLE", [plain]],
    ["search=Öztürk", [plain]],
    [`search=${plain.phone.slice(3)}`, [plain]],
    ["search=listed&status=active", [guarded, plain]],
    ["search=listed&status=banned", [banned]],
    ["search=listed&status=inactive", [inactive]],
    ["search=listed&status=deleted", [gone]],
    ["search=listed&role=admin", [inactive]],
    ["search=listed&mfa=on", [guarded]],
    ["search=listed&mfa=off&status=active", [plain]],
    [`group=${group.slug}`, [plain]],
    ["group=nothing", []],
  ]) {
    const found = dataOf(await admin("GET", `/users?${query}`));
    expect(
      found.map(({ id }) => id),
      query,
    ).toEqual(users.map(({ id }) => id));
  }
});

describe("standing", () => {
  test("a ban ends sessions and tokens for good, and runs out or is lifted", async () => {
    const user = await person(portico);
    const tokens = await offlineTokens(user);
    const until = new Date(Date.now() + 3_600_000).toISOString();
    expect((await admin("POST", `/users/${user.id}/ban`, { until, reason: "Spam" })).data).toMatchObject({
      status: "banned",
      bannedUntil: until,
      banReason: "Spam",
    });
    await expectShutOut(user, tokens);
    const refused = await signIn(user);
    expect(refused.error.code).toBe("account_banned");
    expect(JSON.stringify(refused)).not.toContain("Spam");

    await portico.sql(`UPDATE users SET "bannedUntil" = now() - interval '1 second' WHERE id = $1`, [
      user.id,
    ]);
    expect((await admin("GET", `/users/${user.id}`)).data).toMatchObject({
      status: "active",
      banReason: null,
    });
    await expectShutOut(user, tokens);
    dataOf(await user.agent.signIn(user));
    expect(await flow.isActive(portico, client, (await offlineTokens(user)).access_token)).toBe(true);

    await admin("POST", `/users/${user.id}/ban`, { until: "infinite" });
    expect((await signIn(user)).status).toBe(403);
    await admin("POST", `/users/${user.id}/unban`);
    expect((await signIn(user)).data.authenticated).toBe(true);
  });

  test("a deleted user is restored with password and groups, unless the address has been taken", async () => {
    const user = await person(portico);
    const tokens = await offlineTokens(user);
    const group = await newGroup(portico, { members: [{ userId: user.id }] });
    await admin("DELETE", `/users/${user.id}`);
    expect((await admin("GET", `/users/${user.id}?includeDeleted=true`)).data.status).toBe("deleted");
    const successor = await flow.newUser(portico, { email: user.email });
    expect((await admin("POST", `/users/${user.id}/restore`)).status).toBe(409);

    await admin("DELETE", `/users/${successor.id}`);
    expect((await admin("POST", `/users/${user.id}/restore`)).data.status).toBe("active");
    await expectShutOut(user, tokens);
    expect((await signIn(user)).data.user.id).toBe(user.id);
    expect((await admin("GET", `/users/${user.id}/groups`)).data).toMatchObject([{ id: group.id }]);
  });

  test("erasing leaves the person's details in no table", async () => {
    const user = await personWithTotp(portico, { name: "Forgettable", username: "forgettable" });
    const tokens = await offlineTokens(user);
    await newGroup(portico, { members: [{ userId: user.id }] });
    await admin("POST", "/invitations", { email: user.email });
    await signIn({ ...user, password: "not the right password" });
    await inbox.rest(portico);

    expect((await admin("POST", `/users/${user.id}/erase`)).status).toBe(200);
    await expectShutOut(user, tokens);
    expect((await admin("POST", `/users/${user.id}/restore`)).status).toBe(404);
    const details = `forgettable|${user.email}|"${user.agent.headers["x-forwarded-for"]}"`;
    for (const { tablename } of await portico.sql(
      "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
    ))
      expect(
        await portico.sql(`SELECT * FROM "${tablename}" t WHERE to_json(t)::text ~* $1`, [details]),
        tablename,
      ).toEqual([]);
  });
});

describe("help", () => {
  test("recovery takes every way in, and sends a link to the new address", async () => {
    const user = await personWithTotp(portico, { phone: newPhone(), phoneVerified: true });
    const [tokens, email] = [await offlineTokens(user), newAddress()];
    const recovered = dataOf(await admin("POST", `/users/${user.id}/recover`, { email }));
    expect(recovered).toMatchObject({ email, emailVerified: false, phone: null, hasPassword: false });
    expect(recovered.link).toBeUndefined();
    await expectShutOut(user, tokens);
    expect((await signIn({ ...user, email })).status).toBe(401);
    await inbox.take(user.email, /changed/);

    const [{ token }, password] = [await inbox.take(email, /^Reset/), flow.random()];
    dataOf(await visitor(portico).auth("email/password-reset-confirm", { token, newPassword: password }));
    expect((await signIn({ email, password })).data.user).toMatchObject({ id: user.id, emailVerified: true });
  });

  test("resetting MFA signs the lost device out, and leaves the password", async () => {
    const user = await personWithTotp(portico);
    expect((await signIn(user)).data.mfaRequired).toBe(true);
    dataOf(await admin("POST", `/users/${user.id}/reset-mfa`));
    expect(await user.agent.isSignedIn()).toBe(false);
    expect((await signIn(user)).data.authenticated).toBe(true);
  });

  test("sign-ins are listed, and sessions are ended one by one or all at once", async () => {
    const user = await person(portico);
    const [first] = dataOf(await admin("GET", `/users/${user.id}/sessions`));
    const second = { agent: await flow.signedInAgent(portico, user) };
    const tokens = await offlineTokens(second);
    await signIn({ ...user, password: "not the right password" });
    const signIns = dataOf(await admin("GET", `/users/${user.id}/signins`));
    expect(signIns.map(({ success }) => success)).toEqual([false, true, true]);

    expect((await admin("DELETE", `/users/${owner.id}/sessions/${first.id}`)).status).toBe(404);
    dataOf(await admin("DELETE", `/users/${user.id}/sessions/${first.id}`));
    expect([await user.agent.isSignedIn(), await second.agent.isSignedIn()]).toEqual([false, true]);
    expect((await admin("POST", `/users/${user.id}/sessions/revoke`)).data).toEqual({ revoked: 1 });
    await expectShutOut(second, tokens);
  });

  test("a merge does what its preview said, and moves neither role nor credential", async () => {
    const fields = { username: "twice", phone: newPhone(), role: "admin", entitlements: ["pro"] };
    const source = await personWithTotp(portico, { ...fields, password: flow.random() });
    const target = await person(portico, { entitlements: ["beta"] });
    const group = await newGroup(portico, { members: [{ userId: source.id, role: "manager" }] });
    const tokens = await offlineTokens(source);
    const plan = {
      fields: ["username"],
      groups: [group.name],
      entitlements: ["pro"],
      lost: { password: true, factors: 1, passkeys: 0, sessions: 1 },
    };
    expect(
      (await admin("GET", `/users/${source.id}/merge-preview?targetUserId=${target.id}`)).data,
    ).toMatchObject(plan);
    expect(await source.agent.isSignedIn()).toBe(true);

    const answers = await flow.times(2, () =>
      admin("POST", `/users/${source.id}/merge`, { targetUserId: target.id }),
    );
    expect(statuses(answers).sort()).toEqual([200, 404]);
    expect(answers.find(({ data }) => data).data).toMatchObject({
      ...plan,
      target: {
        id: target.id,
        username: "twice",
        phone: null,
        role: "member",
        entitlements: ["beta", "pro"],
      },
    });
    await expectShutOut(source, tokens);
    expect((await signIn({ ...source, email: "twice" })).status).toBe(401);
    expect((await target.agent.auth("GET me/groups")).data).toMatchObject([
      { id: group.id, role: "manager" },
    ]);
    expect((await admin("POST", `/users/${source.id}/restore`)).status).toBe(409);
  });
});

describe("guards", () => {
  test("nobody alters or takes over an account that holds more", async () => {
    const helpdesk = await staff(portico, ["users:write"]);
    const [member, manager] = [await flow.newUser(portico), await person(portico)];
    await newGroup(portico, { members: [{ userId: manager.id, role: "manager" }] });
    const auditor = await person(portico, { role: await newRole(portico, ["audit:read"]) });

    for (const [actor, victim] of [
      [helpdesk, auditor],
      [helpdesk, manager],
      [await staff(portico, "admin"), owner],
    ]) {
      const path = `/users/${victim.id}`;
      const [session] = dataOf(await admin("GET", `${path}/sessions`));
      await expectStatus(actor.admin, 403, [
        ["PUT", path, { email: newAddress() }],
        ["DELETE", path],
        ["POST", `${path}/password`, { generatePassword: true }],
        ["POST", `${path}/recover`, { email: newAddress() }],
        ["POST", `${path}/merge`, { targetUserId: member.id }],
        ["POST", `/users/${member.id}/merge`, { targetUserId: victim.id }],
        ...["restore", "erase", "reset-mfa"].map((last) => ["POST", `${path}/${last}`]),
      ]);
      expect(await victim.agent.isSignedIn()).toBe(true);
      // A manager can give anyone a role in a group, which must not shield them from a ban.
      await expectStatus(actor.admin, victim === manager ? 200 : 403, [
        ["DELETE", `${path}/sessions/${session.id}`],
        ["POST", `${path}/sessions/revoke`],
        ["POST", `${path}/ban`, { until: "infinite" }],
        ["POST", `${path}/unban`],
      ]);
    }
    expect(
      (await helpdesk.admin("POST", `/users/${member.id}/password`, { generatePassword: true })).status,
    ).toBe(200);
  });

  test("invalid input is reported by field and stores nothing", async () => {
    const { id } = await flow.newUser(portico);
    const state = async () => [
      await admin("GET", `/users/${id}`),
      await portico.sql("SELECT count(*) FROM audit_entries"),
    ];
    const before = await state();
    for (const [method, path, body, fields] of [
      [
        "PUT",
        "",
        { name: "Changed", entitlements: ["two words"], locale: "?" },
        ["entitlements.0", "locale"],
      ],
      ["PUT", "", { name: "Changed", role: "king" }, ["role"]],
      ["POST", "/ban", { until: "2001-01-01T00:00:00Z", reason: "x".repeat(501) }, ["reason", "until"]],
      ["POST", "/ban", {}, ["until"]],
      ["POST", "/recover", {}, ["email"]],
      ["POST", "/recover", { email: owner.email }, ["email"]],
      ["POST", "/merge", { targetUserId: id.toUpperCase() }, ["targetUserId"]],
      ["POST", "/merge", { targetUserId: "nobody" }, ["targetUserId"]],
    ]) {
      expect(fieldsOf(await admin(method, `/users/${id}${path}`, body)), JSON.stringify(body)).toEqual(
        fields,
      );
    }
    expect(await state()).toEqual(before);
  });

  test("the last owner stays, whichever removals race", async () => {
    const member = await flow.newUser(portico);
    const removals = [
      ["POST", "/ban", { until: "infinite" }],
      ["POST", "/erase"],
      ["POST", "/merge", { targetUserId: member.id }],
      ["PUT", "", { role: "admin" }],
      ["DELETE", ""],
    ];
    const remove = ({ id }, [method, path, body]) => admin(method, `/users/${id}${path}`, body);
    let last = owner;
    for (const [index, removal] of removals.entries()) {
      expect((await remove(last, removal)).error.code).toBe("last_owner");
      const other = await flow.newUser(portico, { role: "owner" });
      const answers = await Promise.all([remove(last, removal), remove(other, removals.at(index - 1))]);
      expect(statuses(answers).sort()).toEqual([200, 409]);
      const owners = dataOf(await admin("GET", "/users?role=owner&status=active"));
      expect(owners).toHaveLength(1);
      last = owners[0];
    }
  });
});
