import { describe, expect, test } from "vitest";
import { dataOf, newAddress, newPhone, person, successes, visitor } from "../support/accounts.js";
import { expectStatus, fieldsOf, newGroup, newKey, newRole, staff } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { servePortico, serveWithInbox } from "../support/served.js";

const tokenOf = ({ link }) => new URL(link).searchParams.get("token");
const NEW_PASSWORD = "a password of the invitee";
const accept = (agent, token, fields) =>
  agent.auth("accept-invite", { token, password: NEW_PASSWORD, ...fields });
const groupsOf = async (agent) => dataOf(await agent.auth("GET me/groups"));

const [{ portico, inbox, set }, unmailed] = await Promise.all([
  serveWithInbox(),
  // Off loopback and without SMTP_URL, mail is off.
  servePortico({ PORTICO_ISSUER: "https://id.example.com", PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1" }),
]);

describe("by mail", () => {
  const admin = portico.admin.bind(portico);
  const context = async (token) =>
    dataOf(await visitor(portico).auth(`GET invitation-context?token=${token}`));
  const mailedToken = async (email) => (await inbox.take(email, /invited/)).token;

  async function invite(fields, by = admin) {
    const invitation = dataOf(await by("POST", "/invitations", { email: newAddress(), ...fields }));
    return { ...invitation, token: await mailedToken(invitation.email) };
  }

  test("one makes a verified account with its role and groups, signs it in, and works once", async () => {
    const [client, group] = [await flow.newClient(portico), await newGroup(portico)];
    const terms = { clientId: client.id, role: "admin", groups: [group.slug], groupRole: "manager" };
    const { token, email, link, id } = await invite({ ...terms, givenName: "Given", familyName: "Family" });
    expect(link).toBeUndefined();
    expect((await admin("POST", "/invitations", { email: ` ${email.toUpperCase()}` })).status).toBe(409);
    expect(await context(token)).toMatchObject({ status: "pending", email, clientSlug: client.slug });
    expect(fieldsOf(await accept(visitor(portico), token, { password: "short" }))).toEqual(["password"]);

    const agents = [visitor(portico), visitor(portico), visitor(portico)];
    const answers = await Promise.all(
      agents.map((agent) => accept(agent, token, { familyName: "Own", email: newAddress() })),
    );
    expect(successes(answers)).toBe(1);
    const winner = answers.findIndex(({ success }) => success);
    expect(answers[winner].data).toMatchObject({
      clientSlug: client.slug,
      user: { email, emailVerified: true, role: "admin", firstName: "Given", lastName: "Own" },
    });
    expect(await groupsOf(agents[winner])).toMatchObject([{ id: group.id, role: "manager" }]);
    expect(await flow.codeFor(agents[winner], client)).toHaveProperty("code");
    expect(await context(token)).toMatchObject({ status: "accepted", tokenValid: false });
    expect((await admin("GET", `/invitations?status=accepted&clientId=${client.id}`)).data).toMatchObject([
      { id },
    ]);
    await expectStatus(admin, 400, [
      ["DELETE", `/invitations/${id}`],
      ["POST", `/invitations/${id}/resend`],
    ]);
  });

  test("expiry, resending and revoking each end a link", async () => {
    const { id, email, token } = await invite({ ttlDays: 2 });
    await portico.sql(
      `UPDATE invitations SET "sentAt" = "sentAt" - interval '3 days', "expiresAt" = "expiresAt" - interval '3 days' WHERE id = $1`,
      [id],
    );
    async function expectEnded(ended, status) {
      expect(await context(ended)).toMatchObject({ status, tokenValid: false });
      expect((await accept(visitor(portico), ended)).error.code).toBe("invalid_invite");
    }
    await expectEnded(token, "expired");
    dataOf(await admin("POST", `/invitations/${id}/resend`));
    const second = await mailedToken(email);
    await expectEnded(token, "invalid");
    expect((await context(second)).tokenValid).toBe(true);
    dataOf(await admin("DELETE", `/invitations/${id}`));
    await expectEnded(second, "revoked");
  });

  test("many go at once, or none if one is bad", async () => {
    const [{ email: pending }, fresh] = [await invite(), newAddress()];
    expect(fieldsOf(await admin("POST", "/invitations/bulk", { emails: [fresh, "nope"] }))).toEqual([
      "emails.1",
    ]);
    expect(
      (await admin("POST", "/invitations/bulk", { emails: [fresh, pending, fresh.toUpperCase()] })).data,
    ).toMatchObject({
      invitations: [{ email: fresh }],
      skipped: [pending],
    });
    expect(await inbox.rest(portico, fresh)).toHaveLength(1);
  });

  test("an account that is in use keeps its credentials, and accepts when signed in", async () => {
    const [user, other] = [await person(portico, { role: "admin" }), await person(portico)];
    const [group, role] = [await newGroup(portico), await newRole(portico, ["users:read"])];
    const { token } = await invite({ email: user.email, role, groups: [group.id] });
    expect((await accept(visitor(portico), token)).error.code).toBe("already_active");
    expect((await visitor(portico).auth("invites/redeem", { token })).status).toBe(401);
    expect((await other.agent.auth("invites/redeem", { token })).error.code).toBe("wrong_account");

    dataOf(await user.agent.auth("invites/redeem", { token }));
    expect(await groupsOf(user.agent)).toMatchObject([{ id: group.id }]);
    expect((await visitor(portico).signIn(user)).data.user.role).toBe("admin");
  });

  test("an account that an admin prepared is opened, unless it is banned", async () => {
    const user = await flow.newUser(portico, { password: undefined });
    const { token } = await invite({ email: user.email });
    await admin("POST", `/users/${user.id}/ban`, { until: "infinite" });
    expect((await accept(visitor(portico), token)).status).toBe(409);
    await admin("POST", `/users/${user.id}/unban`);
    expect((await accept(visitor(portico), token)).data.user.id).toBe(user.id);
  });

  test("one gives nothing that its inviter has since lost", async () => {
    const [group, role] = [await newGroup(portico), await newRole(portico, ["users:read"])];
    const [demoted, banned] = [await staff(portico, "admin"), await staff(portico, "admin")];
    const key = await newKey(portico, { role: "admin" });
    for (const [inviter, loss] of [
      [demoted, ["PUT", `/users/${demoted.id}`, { role: await newRole(portico, ["invitations:write"]) }]],
      [banned, ["POST", `/users/${banned.id}/ban`, { until: "infinite" }]],
      [key, ["DELETE", `/api-keys/${key.id}`]],
    ]) {
      const { token } = await invite({ role, groups: [group.id] }, inviter.admin);
      dataOf(await admin(...loss));
      const agent = visitor(portico);
      expect((await accept(agent, token)).data.user.role).toBe("member");
      expect(await groupsOf(agent)).toEqual([]);
    }
  });

  test("a shared link has the address proved first", async () => {
    const token = tokenOf(dataOf(await admin("POST", "/invitations/links", { maxUses: 1 })));
    const [agent, email] = [visitor(portico), newAddress()];
    expect((await accept(agent, token, { email })).data).toMatchObject({
      authenticated: false,
      verificationRequired: true,
    });
    expect((await admin("GET", `/users?search=${email}`)).data).toEqual([]);
    expect((await accept(agent, await mailedToken(email))).data.user).toMatchObject({
      email,
      emailVerified: true,
    });
    expect((await context(token)).tokenValid).toBe(false);
    expect(fieldsOf(await admin("POST", "/invitations/links", { maxUses: 1, role: "owner" }))).toEqual([
      "role",
    ]);
  });

  test("a group's manager shares a link, which is worth what they hold at the time", async () => {
    const [manager, early, late] = await flow.times(3, () => person(portico));
    const group = await newGroup(portico, { members: [{ userId: manager.id, role: "manager" }] });
    const links = `groups/${group.id}/invites/links`;
    const [link, revoked] = await flow.times(2, async () =>
      dataOf(await manager.agent.auth(links, { maxUses: 5 })),
    );
    dataOf(await manager.agent.auth(`DELETE ${links}/${revoked.id}`));
    expect((await early.agent.auth("invites/redeem", { token: tokenOf(revoked) })).status).toBe(400);
    await flow.times(2, () => early.agent.auth("invites/redeem", { token: tokenOf(link) }));
    expect((await manager.agent.auth(`GET ${links}`)).data).toMatchObject([{ id: link.id, uses: 1 }]);

    await admin("POST", `/groups/${group.id}/members`, { userId: manager.id, role: "member" });
    await late.agent.auth("invites/redeem", { token: tokenOf(link) });
    expect([await groupsOf(early.agent), await groupsOf(late.agent)]).toMatchObject([[{ id: group.id }], []]);
  });

  test("a shared link ends with its inviter's right to invite", async () => {
    const inviter = await staff(portico, ["invitations:write"]);
    const token = tokenOf(dataOf(await inviter.admin("POST", "/invitations/links", { maxUses: 9 })));
    await admin("POST", `/users/${inviter.id}/ban`, { until: "infinite" });
    expect(await context(token)).toMatchObject({ status: "revoked", tokenValid: false });
    expect((await accept(visitor(portico), token, { email: newAddress() })).error.code).toBe(
      "invalid_invite",
    );
  });

  test("whoever prepared an account keeps no way into it", async () => {
    const prepared = await flow.newUser(portico, { password: undefined });
    const { email } = dataOf(await admin("POST", `/users/${prepared.id}/recover`, { email: newAddress() }));
    const { token: resetToken } = await inbox.take(email, /Reset/);
    await admin("PUT", `/users/${prepared.id}`, { phone: newPhone(), phoneVerified: true });
    const { user } = dataOf(await accept(visitor(portico), (await invite({ email, role: "owner" })).token));
    expect(user).toMatchObject({ id: prepared.id, role: "owner", phoneVerified: false });
    const reset = { token: resetToken, newPassword: flow.random() };
    expect((await visitor(portico).auth("email/password-reset-confirm", reset)).status).toBe(400);
  });

  test("it neither trades a role for its equal nor leads to an app that would refuse", async () => {
    const [held, offered] = [await newRole(portico, []), await newRole(portico, [])];
    const user = await person(portico, { role: held });
    dataOf(await user.agent.auth("invites/redeem", await invite({ email: user.email, role: offered })));
    expect(dataOf(await user.agent.auth("GET me")).role).toBe(held);

    const group = await newGroup(portico);
    const client = await flow.newClient(portico, { allowedGroups: [group.slug] });
    expect(
      fieldsOf(await admin("POST", "/invitations", { email: newAddress(), clientId: client.id })),
    ).toEqual(["groups"]);
    expect(fieldsOf(await admin("PUT", `/clients/${client.id}`, { allowedGroups: [group.id] }))).toEqual([
      "allowedGroups.0",
    ]);
  });

  test("none is made or makes an account while only admins create users", async () => {
    const { token } = await invite();
    await set({ signupMode: "admin_only" });
    expect((await admin("POST", "/invitations", { email: newAddress() })).error.code).toBe(
      "registration_disabled",
    );
    expect((await accept(visitor(portico), token)).error.code).toBe("registration_disabled");
  });
});

describe("with mail off", () => {
  const admin = unmailed.admin.bind(unmailed);
  const invite = async (email, by = admin) => tokenOf(dataOf(await by("POST", "/invitations", { email })));

  test("the link is handed over, and gives its inviter nothing that they lack", async () => {
    expect((await accept(visitor(unmailed), await invite(newAddress()))).data.user.emailVerified).toBe(true);

    const inviter = await staff(unmailed, ["invitations:write"]);
    const vouched = await accept(visitor(unmailed), await invite(newAddress(), inviter.admin));
    expect(vouched.data.user.emailVerified).toBe(false);
    for (const [role, by] of [
      ["member", inviter],
      ["owner", await staff(unmailed, "admin")],
    ]) {
      const { email } = await flow.newUser(unmailed, { role, password: undefined });
      expect((await accept(visitor(unmailed), await invite(email, by.admin))).error.code).toBe(
        "already_active",
      );
    }
  });

  test("a shared link keeps to its limit in a race, and its accounts keep their passwords", async () => {
    const token = tokenOf(dataOf(await admin("POST", "/invitations/links", { maxUses: 3 })));
    const prepared = await flow.newUser(unmailed, { password: undefined });
    expect((await accept(visitor(unmailed), token, { email: prepared.email })).error.code).toBe(
      "already_active",
    );

    const answers = await flow.times(8, (index) =>
      accept(visitor(unmailed), token, { email: `${index}@race.example` }),
    );
    expect(successes(answers)).toBe(3);
    const users = dataOf(await admin("GET", "/users?search=race.example"));
    expect(users.map(({ emailVerified }) => emailVerified)).toEqual([false, false, false]);

    const again = await accept(visitor(unmailed), await invite(users[0].email), { password: flow.random() });
    expect(again.error.code).toBe("already_active");
  });

  test("recovery hands its link over too", async () => {
    const [{ id }, email] = [await flow.newUser(unmailed), newAddress()];
    const token = tokenOf(dataOf(await admin("POST", `/users/${id}/recover`, { email })));
    dataOf(
      await visitor(unmailed).auth("email/password-reset-confirm", { token, newPassword: NEW_PASSWORD }),
    );
    expect((await visitor(unmailed).signIn({ email, password: NEW_PASSWORD })).data.user.id).toBe(id);
  });
});
