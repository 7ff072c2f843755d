import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import { dataOf, idTokenOf, newAddress, person, visitor } from "../support/accounts.js";
import { newGroup } from "../support/admins.js";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { ADMIN_TOKEN } from "../support/install.js";
import { subscribe } from "../support/receiver.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox({ signupMode: "open" });
const admin = async (...call) => dataOf(await portico.admin(...call));
const event = (eventType, aggregateId, data = {}) => ({ eventType, aggregateId, data });
const about = ({ id }, eventType, data) => event(eventType, id, { userId: id, ...data });
const sessionOf = ({ id }, eventType, data) => event(eventType, expect.any(String), { userId: id, ...data });
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();

async function invite(fields) {
  const invitation = await admin("POST", "/invitations", { email: newAddress(), ...fields });
  return { ...invitation, token: (await inbox.take(invitation.email, /invited/)).token };
}

async function accept({ token }) {
  const agent = visitor(portico);
  return { ...dataOf(await agent.auth("accept-invite", { token, password: flow.PASSWORD })).user, agent };
}

describe("a new account", () => {
  test("by an admin has the whole envelope, and goes only to those who want it", async () => {
    const hook = await subscribe(portico);
    const uninterested = await subscribe(portico, { events: ["account.linked", "account.unlinked"] });
    const { id, email } = await flow.newUser(portico, { entitlements: ["pro"] });
    expect(await hook.news()).toEqual([
      {
        eventId: expect.stringMatching(/^[\da-f-]{36}$/),
        eventType: "user.created",
        aggregateId: id,
        timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
        data: {
          ...{ userId: id, email, emailVerified: true, username: null, phone: null, phoneVerified: false },
          ...{ name: "Test User", firstName: null, lastName: null, picture: null, locale: null },
          ...{ role: "member", entitlements: ["pro"] },
          ...{ createdVia: "admin", clientId: null, invitationId: null },
        },
      },
    ]);
    expect(await uninterested.deliveries()).toEqual([]);
  });

  test("by a sign-up that waits for its address, once that is proved", async () => {
    const hook = await subscribe(portico, { events: ["user.created", "user.updated"] });
    const [agent, email] = [visitor(portico), newAddress()];
    dataOf(await agent.auth("sign-up/email", { email, password: flow.PASSWORD }));
    expect(await hook.news()).toEqual([]);
    dataOf(await agent.auth("email/verification-confirm", { token: (await inbox.take(email)).token }));
    expect(await hook.news()).toMatchObject([
      { eventType: "user.created", data: { email, emailVerified: true, createdVia: "signup" } },
    ]);
  });

  test("by a sign-up that does not wait, and then its verification", async () => {
    await set({ signupVerification: "optional" });
    const hook = await subscribe(portico, { events: ["user.created", "user.updated"] });
    const [agent, email] = [visitor(portico), newAddress()];
    dataOf(await agent.auth("sign-up/email", { email, password: flow.PASSWORD }));
    expect(await hook.news()).toMatchObject([
      { eventType: "user.created", data: { email, emailVerified: false, createdVia: "signup" } },
    ]);
    dataOf(await agent.auth("email/verification-confirm", { token: (await inbox.take(email)).token }));
    expect(await hook.news()).toMatchObject([
      { eventType: "user.updated", data: { email, emailVerified: true, changedFields: ["emailVerified"] } },
    ]);
  });

  test("by import, but not by its dry run", async () => {
    const [hook, email] = [await subscribe(portico), newAddress()];
    for (const dryRun of [true, false]) {
      const response = await fetch(`${portico.url}/api/admin/users/import?dryRun=${dryRun}`, {
        method: "POST",
        headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
        body: `email,name\n${email},Imported`,
      });
      dataOf(await response.json());
    }
    const [user] = await admin("GET", `/users?search=${email}`);
    const profile = { email, name: "Imported", emailVerified: false, phoneVerified: false, entitlements: [] };
    expect(await hook.news()).toMatchObject([
      about(user, "user.created", { ...profile, role: "member", createdVia: "import" }),
    ]);
  });
});

test("an invitation is created, accepted or revoked", async () => {
  const [client, group] = [await flow.newClient(portico), await newGroup(portico)];
  const hook = await subscribe(portico);
  const invitation = await invite({ clientId: client.id, groups: [group.id], context: { plan: "team" } });
  const { id, email, expiresAt } = invitation;
  const terms = { email, expiresAt, clientId: client.id, groupIds: [group.id], context: { plan: "team" } };
  expect(await hook.news()).toMatchObject([event("invitation.created", id, { ...terms, role: "member" })]);

  const user = await accept(invitation);
  expect(await hook.news()).toMatchObject([
    event("invitation.accepted", id, { ...terms, userId: user.id }),
    sessionOf(user, "session.created"),
    about(user, "user.created", { email, createdVia: "invitation", clientId: client.id, invitationId: id }),
  ]);
  expect(JSON.stringify(hook.receiver.requests)).not.toContain(invitation.token);

  const link = await admin("POST", "/invitations/links", { maxUses: 2 });
  await admin("DELETE", `/invitations/${link.id}`);
  expect(await hook.news()).toMatchObject([
    event("invitation.created", link.id, { email: null }),
    event("invitation.revoked", link.id, { email: null }),
  ]);
});

test("a session begins, and ends with its reason", async () => {
  const [user, agent] = [await flow.newUser(portico), visitor(portico)];
  const hook = await subscribe(portico);
  for (const [reason, end] of Object.entries({
    logout: async () => dataOf(await agent.auth("logout")),
    admin_revocation: () => admin("POST", `/users/${user.id}/sessions/revoke`, {}),
    password_change: () => admin("POST", `/users/${user.id}/password`, { generatePassword: true }),
  })) {
    dataOf(await agent.signIn(user));
    const [{ id }] = await admin("GET", `/users/${user.id}/sessions`);
    await end();
    expect(await hook.news()).toMatchObject([
      event("session.created", id, { userId: user.id, method: "password", clientId: null }),
      event("session.revoked", id, { userId: user.id, reason }),
    ]);
  }
});

test("an account is changed by an admin or its holder, and a change to nothing is not told", async () => {
  const [user, newEmail] = [await person(portico), newAddress()];
  const hook = await subscribe(portico);
  const updated = (data) => about(user, "user.updated", { changedFields: Object.keys(data), ...data });
  await flow.times(2, () => admin("PUT", `/users/${user.id}`, { name: "Renamed", entitlements: ["pro"] }));
  expect(await hook.news()).toMatchObject([updated({ name: "Renamed", entitlements: ["pro"] })]);

  dataOf(await user.agent.auth("PATCH me", { locale: "de" }));
  expect(await hook.news()).toMatchObject([updated({ locale: "de" })]);

  dataOf(await user.agent.auth("email/change-request", { newEmail, currentPassword: user.password }));
  dataOf(await user.agent.auth("email/change-confirm", { token: (await inbox.take(newEmail)).token }));
  expect(await hook.news()).toMatchObject([
    sessionOf(user, "session.revoked", { reason: "email_change" }),
    updated({ email: newEmail }),
  ]);

  await admin("PUT", `/users/${user.id}`, { role: "admin" });
  expect(await hook.news()).toMatchObject([updated({ role: "admin" })]);
});

describe("standing", () => {
  const lapse = ({ id }) =>
    portico.sql(`UPDATE users SET "bannedUntil" = now() - interval '1 second' WHERE id = $1`, [id]);

  test.each([
    ["deactivation", ["PUT", "", { isActive: false }], ["PUT", "", { isActive: true }], []],
    ["ban", ["POST", "/ban", { until: "infinite" }], ["POST", "/unban"], []],
    ["deletion", ["DELETE", ""], ["POST", "/restore"], ["user.deleted"]],
  ])("%s, and the way back", async (reason, out, back, further) => {
    const user = await person(portico);
    const hook = await subscribe(portico);
    const call = ([method, path, body]) => admin(method, `/users/${user.id}${path}`, body);
    await call(out);
    expect(await hook.news()).toMatchObject([
      sessionOf(user, "session.revoked", { reason }),
      about(user, "user.deactivated", { reason, until: null }),
      ...further.map((type) => about(user, type, { permanent: false, mergedInto: null })),
    ]);
    await call(back);
    expect(await hook.news()).toMatchObject([about(user, "user.reactivated", { email: user.email })]);
  });

  test("a ban's new end is told, and so is its lapse if an admin lifts it just afterwards", async () => {
    const user = await flow.newUser(portico);
    const hook = await subscribe(portico);
    for (const until of [inHours(1), inHours(2)]) {
      await admin("POST", `/users/${user.id}/ban`, { until });
      expect(await hook.news()).toMatchObject([about(user, "user.deactivated", { reason: "ban", until })]);
    }
    await lapse(user);
    await admin("POST", `/users/${user.id}/unban`);
    expect(await hook.news()).toMatchObject([about(user, "user.reactivated")]);
  });

  test("an account that is restored but still deactivated is told as that", async () => {
    const user = await flow.newUser(portico, { isActive: false });
    await admin("DELETE", `/users/${user.id}`);
    const hook = await subscribe(portico);
    await admin("POST", `/users/${user.id}/restore`);
    expect(await hook.news()).toMatchObject([about(user, "user.deactivated", { reason: "deactivation" })]);
  });
});

describe("an account that goes for good", () => {
  const gone = (user, mergedInto = null) => [
    about(user, "user.deactivated", { reason: "deletion" }),
    about(user, "user.deleted", { permanent: true, mergedInto }),
  ];
  const bodiesWith = (text) => portico.sql("SELECT FROM deliveries WHERE strpos(body, $1) > 0", [text]);

  test("by a merge names the account that stays", async () => {
    const [source, target] = await flow.times(2, (index) =>
      flow.newUser(portico, { entitlements: [`plan-${index}`] }),
    );
    const hook = await subscribe(portico);
    await admin("POST", `/users/${source.id}/merge`, { targetUserId: target.id });
    expect(await hook.news()).toMatchObject([
      ...gone(source, target.id),
      about(target, "user.updated", { changedFields: ["entitlements"], entitlements: ["plan-1", "plan-0"] }),
    ]);
  });

  test("by its holder's wish leaves no profile in a stored body", async () => {
    const hook = await subscribe(portico);
    const user = await person(portico);
    await hook.news();
    expect(await bodiesWith(user.email)).toHaveLength(1);
    dataOf(await user.agent.auth("DELETE me"));
    expect(await hook.news()).toMatchObject([sessionOf(user, "session.revoked"), ...gone(user)]);
    expect(await bodiesWith(user.email)).toEqual([]);
  });

  test("by erasure leaves none either, and withdraws their pending invitation", async () => {
    const hook = await subscribe(portico);
    const user = await accept(await invite());
    const pending = await invite({ email: user.email });
    await hook.news();
    expect(await bodiesWith(user.email)).toHaveLength(4);
    await admin("POST", `/users/${user.id}/erase`);
    expect(await hook.news()).toMatchObject([
      event("invitation.revoked", pending.id, { email: null }),
      sessionOf(user, "session.revoked", { reason: "deletion" }),
      ...gone(user),
    ]);
    expect(await bodiesWith(user.email)).toEqual([]);
  });
});

describe("a pairwise client", () => {
  async function pairwise() {
    const client = await flow.newClient(portico, { subjectType: "pairwise" });
    return { client, hook: await subscribe(portico, { clientId: client.id }) };
  }

  test("hears only of its own users, by its own sub and sid", async () => {
    const apps = [await pairwise(), await pairwise()];
    const [user, stranger] = [await person(portico), await person(portico)];
    const [session] = await admin("GET", `/users/${user.id}/sessions`);
    for (const app of apps) app.claims = await idTokenOf(user.agent, app.client);
    await admin("PUT", `/users/${user.id}`, { name: "Renamed" });
    await admin("POST", `/users/${user.id}/merge`, { targetUserId: stranger.id });
    await admin("POST", `/users/${stranger.id}/erase`);

    for (const { hook, claims } of apps) {
      const { sub, sid } = claims;
      expect(await hook.news()).toMatchObject([
        event("session.revoked", sid, { userId: sub }),
        event("user.deactivated", sub, { userId: sub }),
        event("user.deleted", sub, { userId: sub, permanent: true }),
        event("user.updated", sub, { userId: sub, changedFields: ["name"] }),
      ]);
      const linkable = [user.id, session.id, stranger.id, user.email, "Renamed"];
      expect(JSON.stringify(hook.receiver.requests)).not.toMatch(new RegExp(linkable.join("|")));
    }
    const eventIds = apps.flatMap(({ hook }) => hook.receiver.events().map(({ eventId }) => eventId));
    expect(new Set(eventIds).size).toBe(8);
  });

  test("hears of a session only if it is for that client", async () => {
    const { client, hook } = await pairwise();
    const user = await person(portico);
    await idTokenOf(user.agent, client);
    await (await flow.signedInAgent(portico, user)).auth("POST logout");

    const agent = new Agent(portico);
    const request = flow.authorization(client);
    const { params } = await agent.submit(await agent.open(request.path), user);
    const { body } = await flow.token(portico, client, { ...request.redemption, code: params.code });
    const { sub, sid } = decodeJwt(body.id_token);
    expect(await hook.news()).toMatchObject([event("session.created", sid, { userId: sub })]);
  });

  test("cannot be replayed what was written before it became one", async () => {
    const client = await flow.newClient(portico);
    const webhook = await admin("POST", "/webhooks", {
      url: "http://127.0.0.1:1/",
      clientId: client.id,
      events: ["user.created"],
    });
    await flow.newUser(portico);
    expect(await admin("GET", `/webhooks/${webhook.id}/deliveries`)).toHaveLength(1);
    await admin("PUT", `/clients/${client.id}`, { subjectType: "pairwise" });
    expect(await admin("GET", `/webhooks/${webhook.id}/deliveries`)).toEqual([]);
  });

  test("hears of its own invitations, and of the people who accept them", async () => {
    const { client, hook } = await pairwise();
    await accept(await invite());
    const invitation = await invite({ clientId: client.id });
    const user = await accept(invitation);
    const { sub } = await idTokenOf(user.agent, client);
    expect(await hook.news()).toMatchObject([
      event("invitation.accepted", invitation.id, { userId: sub }),
      event("invitation.created", invitation.id, { clientId: client.id }),
      event("user.created", sub, { userId: sub, invitationId: invitation.id }),
    ]);
    expect(JSON.stringify(hook.receiver.requests)).not.toMatch(new RegExp(`${user.id}|${user.email}`));
  });
});
