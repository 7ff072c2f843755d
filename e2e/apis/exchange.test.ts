import { decodeJwt } from "jose";
import * as oidc from "openid-client";
import { describe, expect, test } from "vitest";
import { createVerifier } from "../../verify/index";
import { dataOf } from "../support/accounts.js";
import { addTenant, newGroup, setUpTenant } from "../support/admins.js";
import { discover, expectRefusal, newSigner } from "../support/binding.js";
import {
  ACCESS_TOKEN,
  BILLING,
  delegated,
  EXCHANGE,
  exchange,
  newAgent,
  newApp,
  TICKETS,
  userOf,
} from "../support/delegation.js";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
await portico.admin("PUT", "/settings", { dpopNonces: false });
const app = await newApp(portico);
const agent = await newAgent(portico, [app]);
const ana = await userOf(portico, app);

const change = async (client, fields) => dataOf(await portico.admin("PUT", `/clients/${client.id}`, fields));
const asActor = (token) => ({ actor_token: token, actor_token_type: ACCESS_TOKEN });
const refused = async (asked, error, reason) => expectRefusal(portico, await asked, error, reason);

async function chainOf(length) {
  const agents = [];
  while (agents.length < length) agents.push(await newAgent(portico, [agents.at(-1) ?? app]));
  return agents;
}

async function passAlong(agents, token) {
  for (const each of agents) token = await delegated(portico, each, token);
  return token;
}

describe("an exchange", () => {
  test("openid-client gets a narrower token that names the person and the agent", async () => {
    const params = {
      subject_token: ana.token,
      subject_token_type: ACCESS_TOKEN,
      scope: "tickets:read",
      resource: TICKETS,
    };
    const answer = await oidc.genericGrantRequest(await discover(portico, agent), EXCHANGE, params);
    expect(answer).toMatchObject({
      issued_token_type: ACCESS_TOKEN,
      token_type: "bearer",
      scope: "tickets:read",
    });
    expect([answer.refresh_token, answer.id_token]).toEqual([undefined, undefined]);

    const claims = decodeJwt(answer.access_token);
    expect(claims).toMatchObject({ sub: ana.id, aud: TICKETS, client_id: agent.id, act: { sub: agent.id } });
    expect(claims.exp).toBeLessThanOrEqual(decodeJwt(ana.token).exp);
    expect((await flow.introspect(portico, agent, answer.access_token)).body).toMatchObject({
      active: true,
      act: claims.act,
    });
  });

  test.each([
    ["grant_not_allowed", "unauthorized_client", { grantTypes: ["client_credentials"] }, {}],
    ["subject_client_not_allowed", "invalid_request", { allowedSubjectClients: undefined }, {}],
    ["agent_not_authorized", "invalid_request", { requireConsent: true }, {}],
    ["second_factor_missing", "invalid_request", { requireMfa: true }, {}],
    ["subject_token_invalid", "invalid_request", {}, { subject_token: "made-up" }],
    ["subject_token_invalid", "invalid_request", {}, { subject_token: ana.tokens.id_token }],
    ["parameter_missing", "invalid_request", {}, { subject_token: undefined }],
    [
      "token_type_unsupported",
      "invalid_request",
      {},
      { requested_token_type: "urn:ietf:params:oauth:token-type:id_token" },
    ],
    ["actor_token_incomplete", "invalid_request", {}, { actor_token: ana.token }],
    ["actor_of_another_client", "invalid_request", {}, asActor(ana.token)],
    ["scope_inflation_blocked", "invalid_scope", {}, { scope: "tickets:read billing:read" }],
    ["scope_intersection_empty", "invalid_scope", { allowedScopes: ["billing:read"] }, {}],
    ["audience_blocked", "invalid_target", {}, { resource: BILLING }],
    ["audience_blocked", "invalid_target", {}, { audience: BILLING }],
    ["audience_blocked", "invalid_target", { allowedResources: [] }, {}],
    ["resource_missing", "invalid_target", {}, { resource: undefined }],
    ["resource_malformed", "invalid_target", {}, { resource: `${TICKETS}#part` }],
  ])("is refused and audited: %s", async (reason, error, policy, params) => {
    const caller = await newAgent(portico, [app], policy);
    await refused(exchange(portico, caller, ana.token, params), error, reason);
    const { data } = await portico.admin("GET", `/audit?action=token_exchange&actorId=${caller.id}`);
    expect(data).toMatchObject([{ action: "token_exchange.refused", metadata: { code: error, reason } }]);
  });

  test("takes only a person, and one whom the agent is open to", async () => {
    const service = await flow.newService(portico);
    const caller = await newAgent(portico, [service, app], {
      allowedGroups: [(await newGroup(portico)).slug],
    });
    await refused(
      exchange(portico, caller, await flow.serviceToken(portico, service)),
      "invalid_request",
      "subject_not_a_person",
    );
    await refused(exchange(portico, caller, ana.token), "invalid_request", "not_in_allowed_group");
  });

  test("takes its audience from the request, the subject token or the agent itself", async () => {
    const audienceOf = async (...args) => decodeJwt(await delegated(portico, ...args)).aud;
    const forBoth = await flow.tokensFor(ana.agent, app, {
      scope: "tickets:read",
      resource: `${TICKETS} ${BILLING}`,
    });
    expect(
      await audienceOf(agent, ana.token, { resource: undefined, audience: "HTTPS://API.example/tickets/" }),
    ).toBe(TICKETS);
    expect(await audienceOf(agent, forBoth.access_token, { resource: undefined })).toBe(TICKETS);
    const plain = await newAgent(portico, [app], { allowedResources: [] });
    expect(await audienceOf(plain, ana.token, { resource: undefined })).toBe(plain.id);
  });

  test("is audited with what was handed out, and without a token", async () => {
    const caller = await newAgent(portico, [app], { accessTokenTtl: 3600 });
    const token = await delegated(portico, caller, ana.token, { scope: "tickets:read" });
    const { data } = await portico.admin("GET", `/audit?action=token_exchange&actorId=${caller.id}`);
    expect(data.map(({ metadata }) => metadata)).toEqual([
      {
        userId: ana.id,
        clientId: app.id,
        audiences: [TICKETS],
        scopes: ["tickets:read"],
        agents: [caller.id],
        ttlCapped: true,
        refreshIssued: false,
      },
    ]);
    expect(decodeJwt(token).exp).toBe(decodeJwt(ana.token).exp);
  });

  test("does not strip the binding from a client's own token", async () => {
    const [key, address] = [await newSigner(), `${portico.issuer}/api/oidc/token`];
    const caller = await newAgent(portico, [app]);
    await change(caller, { allowedSubjectClients: [app.id, caller.id] });
    const bound = await delegated(portico, caller, ana.token, {}, await key.proof(address));
    await refused(exchange(portico, caller, bound), "invalid_request", "subject_binding_differs");
    expect((await exchange(portico, caller, bound, {}, await key.proof(address))).status).toBe(200);
  });

  test("heeds a change to the agent that this node has not heard of yet", async () => {
    const caller = await newAgent(portico, [app]);
    await delegated(portico, caller, ana.token);
    await portico.sql(`UPDATE clients SET "requireConsent" = true WHERE id = $1`, [caller.id]);
    await refused(exchange(portico, caller, ana.token), "invalid_request", "agent_not_authorized");
  });

  test("binds the token to the caller's key, not the person's", async () => {
    const [hers, its] = [await newSigner(), await newSigner()];
    const address = `${portico.issuer}/api/oidc/token`;
    const code = await flow.codeFor(ana.agent, app, { scope: "tickets:read" });
    const { access_token: bound } = (await flow.token(portico, app, code, await hers.proof(address))).body;
    expect(decodeJwt(bound).cnf).toEqual({ jkt: hers.jkt });
    expect(decodeJwt(await delegated(portico, agent, bound, {}, await its.proof(address))).cnf).toEqual({
      jkt: its.jkt,
    });

    const own = await flow.token(
      portico,
      agent,
      { grant_type: "client_credentials" },
      await its.proof(address),
    );
    await refused(
      exchange(portico, agent, bound, asActor(own.body.access_token)),
      "invalid_request",
      "actor_binding_differs",
    );
  });
});

describe("the chain", () => {
  test("nests each agent, five deep at most, and the verifier reads it", async () => {
    const agents = await chainOf(6);
    const token = await passAlong(agents.slice(0, 5), ana.token);
    const ids = agents.slice(0, 5).map(({ id }) => id);
    const verifier = createVerifier({ issuer: portico.issuer, audience: TICKETS });
    expect(await verifier.verifyToken(token, { actors: ids })).toMatchObject({
      kind: "delegated",
      subject: ana.id,
      actors: ids.toReversed(),
    });
    await expect(verifier.verifyToken(token, { actors: ids.slice(1) })).rejects.toMatchObject({
      status: 403,
    });
    await refused(exchange(portico, agents[5], token), "invalid_request", "act_chain_too_deep");
  });

  test("a client that narrows its own token adds nobody, and drops nobody", async () => {
    const both = await newApp(portico, {
      id: "both",
      grantTypes: ["authorization_code", EXCHANGE],
      allowedSubjectClients: ["both", app.id],
    });
    const own = await flow.tokensFor(ana.agent, both, { scope: "tickets:read" });
    expect(decodeJwt(await delegated(portico, both, own.access_token)).act).toBeUndefined();
    expect(decodeJwt(await passAlong([both, both], ana.token)).act).toEqual({
      sub: "both",
      client_id: "both",
    });
  });

  test("an actor token names who acts, and the delegation ends with their sign-in, not with that token", async () => {
    const own = await flow.serviceToken(portico, agent);
    expect(decodeJwt(await delegated(portico, agent, ana.token, asActor(own))).act).toEqual({
      sub: agent.id,
      client_id: agent.id,
    });
    await flow.revoke(portico, agent, own);
    await refused(exchange(portico, agent, ana.token, asActor(own)), "invalid_request", "actor_token_ended");

    const desk = await newApp(portico, {
      grantTypes: ["authorization_code", EXCHANGE],
      allowedSubjectClients: [app.id],
    });
    const helper = await userOf(portico, desk);
    const token = await delegated(portico, desk, ana.token, asActor(helper.token));
    expect(decodeJwt(token)).toMatchObject({ sub: ana.id, act: { sub: helper.id, client_id: desk.id } });
    await flow.revoke(portico, desk, helper.token);
    expect(await flow.isActive(portico, desk, token)).toBe(true);
    await helper.agent.auth("logout");
    expect(await flow.isActive(portico, desk, token)).toBe(false);
  });

  test.each([
    ["the person signs out", ({ user }) => user.agent.auth("logout")],
    [
      "the person is deactivated",
      ({ user }) => portico.admin("PUT", `/users/${user.id}`, { isActive: false }),
    ],
    [
      "the person withdraws from the first agent",
      ({ user, agents }) => user.agent.json("DELETE", `/api/auth/agent-authorizations/${agents[0].id}`),
    ],
    [
      "the person withdraws from the app",
      ({ user }) => user.agent.json("DELETE", `/api/auth/consents/${app.id}`),
    ],
    ["the app revokes its token", ({ user }) => flow.revoke(portico, app, user.token)],
    [
      "an agent in the middle is deleted",
      ({ agents }) => portico.admin("DELETE", `/clients/${agents[1].id}`),
    ],
    ["the first agent loses the app", ({ agents }) => change(agents[0], { allowedSubjectClients: [] })],
    ...[0, 1, 2].map((index) => [
      `agent ${index} is switched off, and on again`,
      async ({ agents }) => {
        await change(agents[index], { isActive: false });
        await change(agents[index], { isActive: true });
      },
    ]),
  ])("ends when %s", async (_, end) => {
    const [user, agents] = [
      await userOf(portico, app, { scope: "openid offline_access tickets:read" }),
      await chainOf(4),
    ];
    const token = await passAlong(agents.slice(0, 3), user.token);
    expect(await flow.isActive(portico, agents[2], token)).toBe(true);
    await end({ user, agents });
    expect(await flow.isActive(portico, agents[2], token)).toBe(false);
    expect((await flow.userinfo(portico, token)).status).toBe(401);
    await refused(exchange(portico, agents[3], token), "invalid_request", "subject_token_ended");
  });
});

describe("refresh tokens", () => {
  test("come only by policy, keep the terms, and stop with the policy", async () => {
    const caller = await newAgent(portico, [app], {
      refreshDelegatedTokens: true,
      allowedResources: [TICKETS, BILLING],
    });
    const first = (await exchange(portico, caller, ana.token, { scope: "openid tickets:read" })).body;
    const second = (await flow.refresh(portico, caller, first.refresh_token)).body;
    expect(decodeJwt(second.access_token)).toMatchObject({
      aud: TICKETS,
      scope: "openid tickets:read",
      act: { sub: caller.id },
    });
    expect(second.id_token).toBeUndefined();

    const again = (more) =>
      flow.token(portico, caller, {
        grant_type: "refresh_token",
        refresh_token: second.refresh_token,
        ...more,
      });
    await refused(again({ scope: "tickets:write" }), "invalid_scope", "scope_not_allowed");
    await refused(again({ resource: BILLING }), "invalid_target", "resource_not_granted");
    await change(caller, { refreshDelegatedTokens: false });
    await refused(again(), "invalid_grant", "delegation_not_refreshable");
  });

  test("lose a scope that an admin takes from a client further up the chain", async () => {
    const first = await newAgent(portico, [app], { refreshDelegatedTokens: true });
    const second = await newAgent(portico, [first], { refreshDelegatedTokens: true });
    const { body } = await exchange(portico, second, await delegated(portico, first, ana.token));
    expect(body.scope).toBe("openid tickets:read tickets:write");
    await change(first, { allowedScopes: ["openid", "tickets:read"] });
    expect((await flow.refresh(portico, second, body.refresh_token)).body.scope).toBe("openid tickets:read");
  });

  test("outlive a logout only if offline_access was asked for by name", async () => {
    const caller = await newAgent(portico, [app], { refreshDelegatedTokens: true });
    const user = await userOf(portico, app, { scope: "offline_access tickets:read" });
    const online = (await exchange(portico, caller, user.token)).body;
    const offline = (await exchange(portico, caller, user.token, { scope: "offline_access tickets:read" }))
      .body;
    await user.agent.auth("logout");
    await refused(flow.refresh(portico, caller, online.refresh_token), "invalid_grant", "grant_ended");
    await refused(exchange(portico, caller, user.token), "invalid_request", "session_ended");
    expect((await flow.refresh(portico, caller, offline.refresh_token)).status).toBe(200);
  });
});

describe("a person's authorization", () => {
  const authorize = (user, caller, scopes) =>
    user.agent.auth("agent-authorizations", { agentClientId: caller.id, scopes });
  const withdraw = (user, caller) => user.agent.json("DELETE", `/api/auth/agent-authorizations/${caller.id}`);
  const read = async (user, call) => dataOf(await user.agent.json("GET", `/api/auth/${call}`));

  test("bounds every exchange, and narrowing it ends wider tokens", async () => {
    const [user, caller] = [
      await userOf(portico, app),
      await newAgent(portico, [app], { requireConsent: true }),
    ];
    expect((await authorize(user, caller, ["admin"])).status).toBe(400);
    expect((await authorize(user, app, ["openid"])).status).toBe(404);
    expect((await authorize(user, caller, ["tickets:read", "tickets:write"])).status).toBe(201);
    const wide = await delegated(portico, caller, user.token);
    const narrow = await delegated(portico, caller, user.token, { scope: "tickets:read" });
    expect(decodeJwt(wide).scope).toBe("tickets:read tickets:write");

    await authorize(user, caller, ["tickets:read"]);
    expect([
      await flow.isActive(portico, caller, wide),
      await flow.isActive(portico, caller, narrow),
    ]).toEqual([false, true]);
    await refused(
      exchange(portico, caller, user.token, { scope: "tickets:write" }),
      "invalid_scope",
      "scope_intersection_empty",
    );
    expect(await read(user, "agent-authorizations")).toMatchObject([
      { agentClientId: caller.id, scopes: ["tickets:read"] },
    ]);
    expect((await read(user, "agents/activity")).map(({ granted }) => granted)).toEqual([false, true, true]);
    expect(await read(ana, "agent-authorizations")).toEqual([]);

    expect([(await withdraw(user, caller)).status, (await withdraw(user, caller)).status]).toEqual([
      200, 200,
    ]);
    await refused(exchange(portico, caller, user.token), "invalid_request", "agent_not_authorized");
  });

  test("a refusal shows the person the APIs that were asked for, but no address that the agent made up", async () => {
    const payroll = "https://api.example/payroll";
    dataOf(await portico.admin("POST", "/apis", { name: "Payroll", identifier: payroll }));
    const user = await userOf(portico, app, { resource: TICKETS });
    const unauthorized = await newAgent(portico, [app], { requireConsent: true });
    for (const [caller, params, refusal, apis] of [
      [unauthorized, {}, "not_authorized", [TICKETS]],
      [unauthorized, { resource: undefined }, "not_authorized", [TICKETS]],
      [agent, { resource: payroll, audience: `${payroll}/` }, "api", ["Payroll"]],
      [agent, { resource: "https://call-this-number.example", audience: "no-uri" }, "api", []],
    ]) {
      await exchange(portico, caller, user.token, params);
      expect((await read(user, "agents/activity"))[0]).toMatchObject({ granted: false, refusal, apis });
    }
  });

  test("no exchange slips past a withdrawal", async () => {
    const [user, caller] = [
      await userOf(portico, app),
      await newAgent(portico, [app], { requireConsent: true }),
    ];
    await authorize(user, caller, ["tickets:read"]);
    const earlier = await exchange(portico, caller, user.token);
    const racing = flow.times(20, () => exchange(portico, caller, user.token));
    await withdraw(user, caller);
    const answers = [earlier, ...(await racing)];
    expect(answers.filter(({ status }) => status !== 200 && status !== 400)).toEqual([]);
    for (const { body } of answers.filter(({ status }) => status === 200)) {
      expect(await flow.isActive(portico, caller, body.access_token)).toBe(false);
    }
  });
});

test("another tenant's token is refused, though its client has the same id", async () => {
  const { acme, link } = await addTenant(portico);
  const owner = await setUpTenant(acme, link);
  const twin = await newApp(acme, { id: app.id });
  const { access_token: theirs } = await flow.tokensFor(owner.agent, twin, { scope: "tickets:read" });
  await refused(exchange(portico, agent, theirs), "invalid_request", "subject_token_invalid");
});
