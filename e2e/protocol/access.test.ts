import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import { addTotp, dataOf, newAddress, person, signInByMessage, visitor } from "../support/accounts.js";
import { expectStatus, fieldsOf, newGroup, newKey, newRole, staff, withToken } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox } = await serveWithInbox();
const admin = portico.admin.bind(portico);

describe("roles", () => {
  test("each permission opens its own operations and no others, from the next request on", async () => {
    const { paths } = await (await fetch(`${portico.url}/api/openapi.json`)).json();
    const lists = Object.entries(paths).filter(
      ([path, { get }]) => get && /^\/api\/admin\/[\w-]+$/.test(path),
    );
    const user = await staff(portico, []);
    for (const { key } of dataOf(await admin("GET", "/permissions")).filter(({ key }) =>
      key.endsWith(":read"),
    )) {
      dataOf(await admin("PUT", `/roles/${user.role}`, { permissions: [key] }));
      const answers = lists.map(async ([path]) => [path, (await user.agent.json("GET", path)).status]);
      expect(await Promise.all(answers), key).toEqual(
        lists.map(([path, { get }]) => [path, get["x-permission"] === key ? 200 : 403]),
      );
    }
  });

  test("nobody grants more than they hold, by any route", async () => {
    const held = ["roles:write", "users:write", "clients:write", "api_keys:write", "invitations:write"];
    const user = await staff(portico, held);
    const role = await newRole(portico, ["settings:read"]);
    const lesser = dataOf(
      await user.admin("POST", "/roles", { name: "Help desk", permissions: ["users:write"] }),
    );
    expect(lesser).toMatchObject({ key: "help-desk", permissions: ["users:read", "users:write"] });
    const group = await newGroup(portico);
    await expectStatus(user.admin, 403, [
      ["POST", "/roles", { name: "More", permissions: ["settings:read"] }],
      ["PUT", `/roles/${user.role}`, { permissions: [...held, "settings:read"] }],
      ["PUT", `/roles/${lesser.key}`, { permissions: ["groups:read"] }],
      ["PUT", `/roles/${role}`, { permissions: [] }],
      ["PUT", "/roles/admin", { requireMfa: true }],
      ["DELETE", `/roles/${role}`],
      ["PUT", `/users/${user.id}`, { role }],
      ["POST", "/users", { email: newAddress(), role }],
      ["POST", "/clients", { name: "Mine", grantTypes: ["client_credentials"], role }],
      ["POST", "/api-keys", { name: "Mine", role }],
      ["DELETE", `/api-keys/${(await newKey(portico, { role })).id}`],
      ["POST", "/invitations", { email: newAddress(), role }],
      ["POST", "/invitations/bulk", { emails: [newAddress()], role }],
      ["POST", "/invitations/links", { maxUses: 1, role }],
      ["POST", "/invitations", { email: newAddress(), groups: [group.id] }],
    ]);
    await expectStatus(admin, 400, [
      ["POST", "/roles", { name: "King", permissions: ["owners:write"] }],
      ["PUT", `/roles/${role}`, { permissions: ["tenants:write"] }],
      ["PUT", "/roles/member", { permissions: ["users:read"] }],
    ]);
  });

  test("one in use stays, and a later one with its key inherits nobody", async () => {
    const user = await staff(portico, ["users:read"]);
    await expectStatus(admin, 409, [
      ["DELETE", `/roles/${user.role}`],
      ["DELETE", "/roles/member"],
      ["POST", "/roles", { name: "Owner" }],
    ]);
    await admin("DELETE", `/users/${user.id}`);
    dataOf(await admin("DELETE", `/roles/${user.role}`));
    await newRole(portico, ["users:write"], { key: user.role });
    expect((await admin("POST", `/users/${user.id}/restore`)).data.role).toBe("member");
  });
});

describe("groups", () => {
  test("their managers run them, within what each holds", async () => {
    const [manager, recruiter, member, outsider] = await flow.times(4, () => person(portico));
    const group = await newGroup(portico, {
      type: "team",
      members: [{ email: manager.email, role: "manager" }],
    });
    const other = await newGroup(portico, { type: "team" });
    const as =
      ({ agent }, { slug } = group) =>
      (method, path, body) =>
        agent.json(method, `/api/auth/groups/${slug}${path}`, body);
    const permissions = ["team:members:manage", "team:roles:manage", "team:docs:read"];

    await expectStatus(as(manager), 200, [
      ["POST", "/roles", { key: "recruiter", permissions }],
      ["POST", "/roles", { key: "editor", permissions: ["team:docs:*"] }],
      ["POST", "/members", { email: recruiter.email.toUpperCase(), role: "recruiter" }],
    ]);
    await expectStatus(as(recruiter), 200, [
      ["POST", "/members", { userId: member.id }],
      ["POST", "/roles", { key: "reader", permissions: ["team:docs:read"] }],
      ["POST", "/members", { userId: member.id, role: "reader" }],
    ]);
    await expectStatus(as(recruiter), 403, [
      ["POST", "/members", { userId: recruiter.id, role: "manager" }],
      ["POST", "/members", { userId: member.id, role: "editor" }],
      ["POST", "/members", { userId: manager.id }],
      ["DELETE", `/members/${manager.id}`],
      ["POST", "/roles", { key: "recruiter", permissions: ["team:*"] }],
      ["POST", "/roles", { key: "editor", permissions: [] }],
      ["DELETE", "/roles/editor"],
      ["POST", "/invites/links", { role: "editor", maxUses: 1 }],
    ]);
    const tasks = [
      ["GET", "/members"],
      ["POST", "/members", { userId: outsider.id }],
      ["DELETE", `/members/${member.id}`],
      ["POST", "/roles", { key: "mine" }],
      ["DELETE", "/roles/editor"],
      ["GET", "/invites/links"],
      ["POST", "/invites/links", { maxUses: 1 }],
    ];
    await expectStatus(as(member), 403, tasks);
    await expectStatus(as(outsider), 404, tasks);
    await expectStatus(as(manager, other), 404, tasks);
    await expectStatus(as({ agent: visitor(portico) }), 401, tasks);
    await expectStatus(as(manager), 400, [
      ["POST", "/roles", { key: "spy", permissions: ["org:docs:read"] }],
      ["POST", "/roles", { key: "manager" }],
      ["POST", "/members", { email: newAddress() }],
    ]);

    expect((await member.agent.auth("GET me/permissions?type=team")).data).toMatchObject({
      permissions: [],
      groups: [{ slug: group.slug, role: "reader", permissions: ["team:docs:read"] }],
    });
    expect((await as(manager)("DELETE", "/roles/reader")).status).toBe(409);
    await expectStatus(as(manager), 200, [
      ["DELETE", `/members/${member.id}`],
      ["DELETE", "/roles/reader"],
    ]);
    expect((await as(manager)("GET", "/members")).meta.pagination.total).toBe(2);
  });

  test("one with a bad member is not created", async () => {
    const members = [{ userId: (await flow.newUser(portico)).id }, { email: newAddress() }];
    expect(fieldsOf(await admin("POST", "/groups", { name: "Half", members }))).toEqual(["members.1.email"]);
    expect((await admin("GET", "/groups/half")).status).toBe(404);
  });

  test("their claims follow the scopes, and are read afresh for every token", async () => {
    const user = await person(portico, { entitlements: ["beta"] });
    const roles = [{ key: "editor", permissions: ["team:docs:write"] }];
    await newGroup(portico, { slug: "all", members: [{ userId: user.id }] });
    await newGroup(portico, {
      slug: "docs",
      type: "team",
      roles,
      entitlements: ["pro", "beta"],
      members: [{ userId: user.id, role: "editor" }],
    });
    const allowedScopes = ["openid", "groups", "roles", "entitlements"];
    const client = await flow.newClient(portico, { allowedScopes });
    async function expectClaims(tokens, expected) {
      const { body } = await flow.userinfo(portico, tokens.access_token);
      for (const claims of [decodeJwt(tokens.id_token), decodeJwt(tokens.access_token), body]) {
        const { groups, roles, group_permissions, entitlements } = claims;
        expect({ groups, roles, group_permissions, entitlements }).toEqual(expected);
      }
    }

    await expectClaims(await flow.tokensFor(user.agent, client, { scope: "openid" }), {});
    await expectClaims(await flow.tokensFor(user.agent, client, { scope: "openid groups" }), {
      groups: ["all", "docs"],
    });
    const tokens = await flow.tokensFor(user.agent, client, { scope: allowedScopes.join(" ") });
    await expectClaims(tokens, {
      groups: ["all", "docs"],
      roles: ["member", "docs:editor"],
      group_permissions: { docs: ["team:docs:write"] },
      entitlements: ["beta", "pro"],
    });
    dataOf(await admin("DELETE", "/groups/docs"));
    await expectClaims((await flow.refresh(portico, client, tokens.refresh_token)).body, {
      groups: ["all"],
      roles: ["member"],
      group_permissions: {},
      entitlements: ["beta"],
    });
  });
});

describe("sign-in policy", () => {
  test("a client that is limited to groups gives others no code, and no further token", async () => {
    const [user, group] = [await person(portico), await newGroup(portico)];
    const client = await flow.newClient(portico, { allowedGroups: [group.slug] });
    expect((await user.agent.open(flow.authorization(client).path)).params.error).toBe("access_denied");

    await admin("POST", `/groups/${group.id}/members`, { userId: user.id });
    const tokens = await flow.tokensFor(user.agent, client, { scope: "openid offline_access" });
    const code = await flow.codeFor(user.agent, client);
    await admin("DELETE", `/groups/${group.id}/members/${user.id}`);
    expect((await flow.token(portico, client, code)).body.error).toBe("invalid_grant");
    expect((await flow.refresh(portico, client, tokens.refresh_token)).body.error).toBe("invalid_grant");
    expect(await flow.isActive(portico, client, tokens.access_token)).toBe(false);
    expect((await admin("DELETE", `/groups/${group.id}`)).status).toBe(409);
  });

  test.for(["group", "role"])(
    "a %s that requires MFA reaches sessions and grants that exist",
    async (kind) => {
      const [user, bystander] = [await staff(portico, ["users:read"]), await person(portico)];
      const group = await newGroup(portico, { members: [{ userId: user.id }] });
      const client = await flow.newClient(portico);
      const tokens = await flow.tokensFor(user.agent, client);
      dataOf(
        await admin("PUT", kind === "group" ? `/groups/${group.id}` : `/roles/${user.role}`, {
          requireMfa: true,
        }),
      );

      expect((await user.admin("GET", "/users")).error.code).toBe("mfa_enrollment_required");
      expect((await flow.refresh(portico, client, tokens.refresh_token)).body.error).toBe("invalid_grant");
      expect((await user.agent.open(flow.authorization(client).path)).left).toBe(false);
      expect(await flow.codeFor(bystander.agent, client)).toHaveProperty("code");

      const agent = visitor(portico);
      expect((await agent.signIn(user)).data).toMatchObject({
        authenticated: false,
        mfaEnrollmentRequired: true,
      });
      await addTotp(agent);
      expect(decodeJwt((await flow.tokensFor(agent, client)).id_token).acr).toBe("aal2");
    },
  );

  test("a client without passwords takes neither one nor a session that began with one", async () => {
    const user = await person(portico);
    const client = await flow.newClient(portico, { passwordAuthEnabled: false });
    const silent = flow.authorization(client, { prompt: "none" });
    expect((await user.agent.open(silent.path)).params.error).toBe("login_required");

    const agent = visitor(portico);
    const page = await agent.open(flow.authorization(client).path);
    const { action } = (await visitor(portico).open("/login")).document.querySelector("form").attributes;
    const answer = await agent.submit(page, { email: user.email, password: user.password }, action);
    expect([answer.left, answer.url.pathname, await agent.isSignedIn()]).toEqual([false, "/login", false]);

    dataOf(await signInByMessage(agent, inbox, user.email));
    expect(decodeJwt((await flow.tokensFor(agent, client)).id_token).auth_method).toBe("email");
  });
});

describe("API keys", () => {
  test("are shown once, follow their role, and stop when they expire or are revoked", async () => {
    const role = await newRole(portico, ["users:read"]);
    const expiresAt = new Date(Date.now() + 3_600_000).toISOString();
    const [key, expiring] = [await newKey(portico, { role }), await newKey(portico, { role, expiresAt })];
    expect(key.prefix).toMatch(/^portico_st_\w{12}$/);
    expect(key.secret.startsWith(key.prefix)).toBe(true);
    const stored = [await admin("GET", "/api-keys"), await portico.sql("SELECT * FROM api_keys")];
    expect(JSON.stringify(stored)).not.toContain(key.secret.slice(-43));
    await expectStatus(withToken(portico, `${key.prefix}_${flow.random()}`), 401, [["GET", "/users"]]);

    await expectStatus(key.admin, 200, [["GET", "/users"]]);
    await admin("PUT", `/roles/${role}`, { permissions: ["clients:read"] });
    await expectStatus(key.admin, 403, [["GET", "/users"]]);
    for (const each of [key, expiring]) await expectStatus(each.admin, 200, [["GET", "/clients"]]);

    await portico.sql(`UPDATE api_keys SET "expiresAt" = now() - interval '1 second' WHERE id = $1`, [
      expiring.id,
    ]);
    dataOf(await admin("DELETE", `/api-keys/${key.id}`));
    for (const each of [key, expiring]) await expectStatus(each.admin, 401, [["GET", "/clients"]]);
    const past = { name: "Old", role, expiresAt: "2001-01-01T00:00:00Z" };
    expect(fieldsOf(await admin("POST", "/api-keys", past))).toEqual(["expiresAt"]);
  });

  test("one with resources reaches those alone, and cannot widen itself through them", async () => {
    const [mine, other] = [await flow.newService(portico), await flow.newService(portico)];
    const mighty = await flow.newService(portico, { role: await newRole(portico, ["users:write"]) });
    const [group, otherGroup] = [await newGroup(portico), await newGroup(portico)];
    const resources = [mine, mighty].map(({ id }) => ({ type: "client", id }));
    const key = await newKey(portico, {
      role: "admin",
      resources: [...resources, { type: "group", id: group.id }],
    });
    await expectStatus(key.admin, 200, [
      ["POST", `/clients/${mine.id}/rotate-secret`],
      ["POST", `/groups/${group.id}/members`, { userId: (await flow.newUser(portico)).id }],
    ]);
    await expectStatus(key.admin, 403, [
      ["GET", "/users"],
      ["GET", "/clients"],
      ["GET", `/clients/${other.id}`],
      ["GET", `/clients/${group.id}`],
      ["GET", `/groups/${otherGroup.id}/members`],
      ["PUT", `/clients/${mine.id}`, { role: mighty.role, allowedScopes: ["admin"] }],
      ["POST", `/clients/${mighty.id}/rotate-secret`],
    ]);
  });

  test("none makes keys, or gets hold of a user or a client that can", async () => {
    const key = await newKey(portico, { role: "owner" });
    const role = await newRole(portico, ["api_keys:write"]);
    const [user, member] = [await flow.newUser(portico, { role }), await flow.newUser(portico)];
    const service = await flow.newService(portico, { role });
    await expectStatus(key.admin, 403, [
      ["GET", "/api-keys"],
      ["POST", "/api-keys", { name: "Child", role: "member" }],
      ["POST", "/users", { email: newAddress(), role, generatePassword: true }],
      ["PUT", `/users/${member.id}`, { role: "admin" }],
      ["POST", `/users/${user.id}/password`, { generatePassword: true }],
      ["POST", "/clients", { name: "Child", grantTypes: ["client_credentials"], role }],
      ["POST", `/clients/${service.id}/rotate-secret`],
      ["POST", "/invitations/links", { maxUses: 1, role }],
      ["PUT", `/roles/${await newRole(portico, [])}`, { permissions: ["api_keys:write"] }],
      ["POST", "/tenants/default/setup-link"],
    ]);
    const helper = { email: newAddress(), role: await newRole(portico, ["users:write"]) };
    await expectStatus(key.admin, 201, [["POST", "/users", helper]]);
  });
});
