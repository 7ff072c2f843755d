import { decodeJwt } from "jose";
import * as oidc from "openid-client";
import { describe, expect, test } from "vitest";
import { createVerifier } from "../../verify/index";
import { dataOf, person } from "../support/accounts.js";
import { expectStatus, fieldsOf, newKey, staff } from "../support/admins.js";
import { codeFlow, discover, expectRefusal, newSigner } from "../support/binding.js";
import { BILLING, delegated, newAgent, newApp, SCOPES, TICKETS } from "../support/delegation.js";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
await portico.admin("PUT", "/settings", { dpopNonces: false });
const server = await flow.newService(portico);
const described = (...names) => names.map((name) => ({ name, description: `May ${name}` }));
const payment = {
  type: "payment",
  description: "Make a payment",
  fields: [{ name: "amount", label: "Amount", required: true }],
};
const register = async (fields) => dataOf(await portico.admin("POST", "/apis", fields));
const tickets = await register({
  name: "Tickets",
  identifier: TICKETS,
  scopes: described("tickets:read", "tickets:write"),
  clientId: server.id,
});
await register({
  name: "Billing",
  identifier: BILLING,
  scopes: described("billing:read"),
  authorizationDetailTypes: [payment],
});

const app = await newApp(portico);
const service = await flow.newService(portico, {
  allowedScopes: [...SCOPES, "admin"],
  role: "admin",
  allowedResources: [TICKETS, BILLING],
});
const ana = await person(portico, { entitlements: ["pro"] });

const refused = async (asked, error, reason) => expectRefusal(portico, await asked, error, reason);
const asService = (params, client = service, headers) =>
  flow.token(portico, client, { grant_type: "client_credentials", ...params }, headers);
const refresh = (client, tokens, more) =>
  flow.token(portico, client, { grant_type: "refresh_token", refresh_token: tokens.refresh_token, ...more });

describe("registering an API", () => {
  test.each([
    [400, "identifier", { identifier: "tickets" }],
    [409, "identifier", { identifier: "HTTPS://api.example:443/tickets/" }],
    [400, "scopes.0.name", { scopes: described("admin") }],
    [400, "scopes", { scopes: described("a", "a") }],
    [409, "authorizationDetailTypes.0.type", { authorizationDetailTypes: [payment] }],
    [400, "clientId", { clientId: "nobody" }],
  ])("answers %i for a bad %s", async (status, field, fields) => {
    const answer = await portico.admin("POST", "/apis", {
      name: "Other",
      identifier: "https://other.example",
      ...fields,
    });
    expect([answer.status, fieldsOf(answer)]).toEqual([status, [field]]);
  });

  test("it can be sent back, changed but for its identifier, and deleted, by those who may", async () => {
    const api = await register({ name: "Other", identifier: "urn:example:other" });
    const path = `/apis/${api.id}`;
    await expectStatus((await staff(portico, ["clients:read"])).admin, 403, [
      ["PUT", path, {}],
      ["DELETE", path],
    ]);
    expect(dataOf(await portico.admin("PUT", path, { ...api, name: "Renamed" })).name).toBe("Renamed");
    expect(fieldsOf(await portico.admin("PUT", path, { identifier: "urn:example:new" }))).toEqual([
      "identifier",
    ]);
    await portico.admin("DELETE", path);
    expect((await portico.admin("GET", path)).status).toBe(404);
  });
});

describe("resource", () => {
  test("sets a service token's audience and scopes, and such a token opens no admin API", async () => {
    const answer = await oidc.clientCredentialsGrant(await discover(portico, service), { resource: TICKETS });
    expect(decodeJwt(answer.access_token)).toMatchObject({
      aud: TICKETS,
      scope: "tickets:read tickets:write",
    });
    expect((await portico.admin("GET", "/users", undefined, answer.access_token)).status).toBe(401);
    expect(decodeJwt(await flow.serviceToken(portico, service)).aud).toBe(service.id);
    await refused(
      asService({ resource: "https://elsewhere.example" }),
      "invalid_target",
      "resource_not_allowed",
    );
    await refused(asService({ resource: "tickets" }), "invalid_target", "resource_malformed");
  });

  test("may be repeated, and narrowed at each token request", async () => {
    const request = flow.authorization(app, { scope: "openid tickets:read billing:read", resource: TICKETS });
    const { params } = await ana.agent.open(`${request.path}&resource=${BILLING}`);
    const first = (
      await flow.token(portico, app, { ...request.redemption, code: params.code, resource: BILLING })
    ).body;
    expect(decodeJwt(first.access_token)).toMatchObject({ aud: BILLING, scope: "openid billing:read" });
    expect(decodeJwt(first.id_token).aud).toBe(app.id);
    expect(decodeJwt((await refresh(app, first)).body.access_token).aud).toEqual([TICKETS, BILLING]);

    const headers = { authorization: `Bearer ${first.access_token}` };
    expect((await fetch(`${portico.url}/api/provider-tokens/any`, { method: "POST", headers })).status).toBe(
      401,
    );
  });

  test("needs consent of its own, and cannot be added afterwards or kept once it is taken away", async () => {
    const other = await newApp(portico, { firstParty: false });
    const ask = (resource, more) => flow.authorization(other, { scope: undefined, resource, ...more });
    const request = ask(TICKETS);
    const { params } = await ana.agent.submit(await ana.agent.open(request.path), { answer: "allow" });
    const redeem = (more) =>
      flow.token(portico, other, { ...request.redemption, code: params.code, ...more });
    await refused(redeem({ resource: BILLING }), "invalid_target", "resource_not_granted");
    const tokens = (await redeem()).body;
    expect(tokens.scope).toBe("tickets:read tickets:write");

    const silently = async (resource) =>
      (await ana.agent.open(ask(resource, { prompt: "none", scope: "tickets:read" }).path)).params.error;
    expect([
      await silently(TICKETS),
      await silently(BILLING),
      await silently("https://elsewhere.example"),
    ]).toEqual([undefined, "consent_required", "invalid_target"]);
    await portico.admin("PUT", `/clients/${other.id}`, { allowedResources: [BILLING] });
    await refused(refresh(other, tokens), "invalid_target", "resource_withdrawn");
  });
});

describe("authorization_details", () => {
  const details = [
    { type: "payment", amount: { value: "12.50", currency: "EUR" } },
    { type: "payment", amount: 3, actions: ["initiate"] },
  ];
  const authorization_details = JSON.stringify(details);

  test("openid-client gets them in the token and through a refresh, which can only pick among them", async () => {
    const config = await discover(portico, app);
    const first = await codeFlow(config, ana.agent, (_, params) =>
      oidc.buildAuthorizationUrl(config, { ...params, scope: "openid", authorization_details }),
    );
    expect(first.authorization_details).toEqual(details);
    const picked = await oidc.refreshTokenGrant(config, first.refresh_token, {
      authorization_details: JSON.stringify([details[1]]),
    });
    expect(picked.authorization_details).toEqual([details[1]]);
    for (const wider of [[{ ...details[1], amount: 300 }], [details[1], details[1]]]) {
      await refused(
        refresh(app, picked, { authorization_details: JSON.stringify(wider) }),
        "invalid_authorization_details",
        "details_not_granted",
      );
    }

    const whole = await oidc.refreshTokenGrant(config, picked.refresh_token);
    expect(await oidc.tokenIntrospection(config, whole.access_token)).toMatchObject({
      aud: BILLING,
      authorization_details: details,
    });
    const agent = await newAgent(portico, [app], { allowedResources: [TICKETS, BILLING] });
    const passedOn = async (resource) =>
      decodeJwt(await delegated(portico, agent, whole.access_token, { resource })).authorization_details;
    expect([await passedOn(BILLING), await passedOn(TICKETS)]).toEqual([details, undefined]);
  });

  test.each([
    ["details_malformed", "{"],
    ["details_malformed", '[{"type": "payment", "amount": 1, "actions": "all"}]'],
    ["details_malformed", '[{"type": "payment", "amount": "\\u0000"}]'],
    ["details_too_long", JSON.stringify([{ type: "payment", amount: "9".repeat(5000) }])],
    ["details_type_unknown", '[{"type": "loan"}]'],
    ["details_field_unknown", '[{"type": "payment", "amount": 1, "tip": 2}]'],
    ["details_field_missing", '[{"type": "payment"}]'],
  ])("are refused: %s", (reason, text) =>
    refused(asService({ authorization_details: text }), "invalid_authorization_details", reason),
  );

  test("need the type's API, and can be required", async () => {
    const strict = await flow.newService(portico, {
      allowedResources: [TICKETS],
      requireAuthorizationDetails: true,
    });
    await refused(asService({}, strict), "invalid_request", "details_missing");
    await refused(
      asService({ authorization_details }, strict),
      "invalid_authorization_details",
      "details_type_unknown",
    );
  });
});

describe("an API", () => {
  const introspection = { clientId: server.id, clientSecret: server.secret };
  const verifier = createVerifier({ issuer: { issuer: portico.issuer, introspection }, audience: TICKETS });
  const call = (headers, requirements) =>
    verifier.verify(new Request(`${TICKETS}/1`, { headers }), requirements);
  const bearer = (token) => ({ authorization: `Bearer ${token}` });

  test("introspects the tokens that are meant for it, and no others", async () => {
    const tokenFor = async (resource) => (await asService({ resource })).body.access_token;
    const seen = await Promise.all(
      [TICKETS, BILLING, undefined].map(async (resource) =>
        flow.isActive(portico, server, await tokenFor(resource)),
      ),
    );
    expect(seen).toEqual([true, false, false]);
    expect(await flow.isActive(portico, app, await tokenFor(TICKETS))).toBe(false);
  });

  test("checks a person's token with the verifier, and sees a revocation by introspection", async () => {
    const client = await newApp(portico, { allowedScopes: ["tickets:read", "entitlements"] });
    const { access_token: token } = await flow.tokensFor(ana.agent, client, {
      scope: "tickets:read entitlements",
      resource: TICKETS,
    });
    const wanted = { scopes: ["tickets:read"], entitlements: ["pro"], introspect: true };
    expect(await call(bearer(token), wanted)).toMatchObject({ kind: "user", subject: ana.id });
    await expect(call(bearer(token), { scopes: ["tickets:write"] })).rejects.toMatchObject({
      status: 403,
      code: "insufficient_scope",
    });
    await flow.revoke(portico, client, token);
    await expect(call(bearer(token), wanted)).rejects.toMatchObject({
      status: 401,
      reason: "token_inactive",
    });
  });

  test("takes a bound token only with its proof", async () => {
    const signer = await newSigner();
    const { access_token: token } = (
      await asService({ resource: TICKETS }, service, await signer.proof(`${portico.issuer}/api/oidc/token`))
    ).body;
    const ath = Buffer.from(await crypto.subtle.digest("SHA-256", Buffer.from(token))).toString("base64url");
    const proof = await signer.proof(`${TICKETS}/1`, { htm: "GET", ath });
    expect(await call({ authorization: `DPoP ${token}`, ...proof }, { introspect: true })).toMatchObject({
      kind: "service",
    });
    await expect(call(bearer(token))).rejects.toMatchObject({ status: 401 });
  });

  test("takes an API key that is not limited to another API", async () => {
    const keyFor = (id) =>
      newKey(portico, { role: "member", scopes: ["tickets:read"], resources: [{ type: "api", id }] });
    const [own, others] = [await keyFor(tickets.identifier), await keyFor(BILLING)];
    expect(await call(bearer(own.secret), { scopes: ["tickets:read"] })).toMatchObject({ kind: "api_key" });
    expect([
      await flow.isActive(portico, server, others.secret),
      await flow.isActive(portico, app, own.secret),
    ]).toEqual([false, false]);
    await portico.admin("DELETE", `/api-keys/${own.id}`);
    await expect(call(bearer(own.secret))).rejects.toMatchObject({ status: 401 });
  });

  test("refuses a key for an API that is not registered, and hands other kinds of resource to the API", async () => {
    const keyFor = (resource) => newKey(portico, { role: "member", resources: [resource] });
    const stray = await keyFor({ type: "api", id: "https://unregistered.example/" });
    await expect(call(bearer(stray.secret))).rejects.toMatchObject({ status: 401 });
    const project = { type: "project", id: "42" };
    expect((await call(bearer((await keyFor(project)).secret))).claims.resources).toEqual([project]);
  });
});

test("consent to a scope at one API is none to the same name at another", async () => {
  const [notes, ledger] = ["https://notes.example/", "https://ledger.example/"];
  for (const identifier of [notes, ledger])
    await register({ name: identifier, identifier, scopes: described("read", "write") });
  const client = await newApp(portico, {
    firstParty: false,
    allowedScopes: ["read", "write"],
    allowedResources: [notes, ledger],
  });
  const open = (resource, scope, prompt) =>
    ana.agent.open(flow.authorization(client, { resource, scope, prompt }).path);
  await ana.agent.submit(await open(notes, "write"), { answer: "allow" });
  await ana.agent.submit(await open(ledger, "read"), { answer: "allow" });
  expect((await open(notes, "write", "none")).params.code).toBeDefined();
  expect((await open(ledger, "write", "none")).params.error).toBe("consent_required");
});

test("details reach an agent only for an API that the person has opened to it", async () => {
  const details = [{ type: "payment", amount: "12.50" }];
  const { access_token: token } = await flow.tokensFor(ana.agent, app, {
    scope: "tickets:read billing:read",
    resource: `${TICKETS} ${BILLING}`,
    authorization_details: JSON.stringify(details),
  });
  const agent = await newAgent(portico, [app], {
    requireConsent: true,
    allowedResources: [TICKETS, BILLING],
  });
  async function passedUnder(scopes) {
    dataOf(
      await ana.agent.json("POST", "/api/auth/agent-authorizations", { agentClientId: agent.id, scopes }),
    );
    return decodeJwt(await delegated(portico, agent, token, { resource: `${TICKETS} ${BILLING}` }))
      .authorization_details;
  }
  expect(await passedUnder(["tickets:read"])).toBeUndefined();
  expect(await passedUnder(["billing:read"])).toEqual(details);
});
