// How many of a thing, and how long a field, the docs allow. The server's heap is capped.
import { afterAll, describe, expect, test } from "vitest";
import { addPasskey, dataOf, newAddress, otherCode, person, visitor } from "../support/accounts.js";
import { newSlug } from "../support/admins.js";
import { openStream } from "../support/audit.js";
import { seconds } from "../support/binding.js";
import { delegated, exchange, newAgent, newApp, userOf } from "../support/delegation.js";
import * as flow from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { populate, serveCapped } from "./support/world.js";

/** At `/SIZE`, a client's metadata document of that many bytes. */
const site = await httpServer((request, response) => {
  const document = { client_id: site.origin + request.url, redirect_uris: [flow.CALLBACK] };
  response.end(JSON.stringify(document).padEnd(Number(request.url.slice(1))));
});
afterAll(site.close);

const portico = await serveCapped([site.origin]);
const world = await populate(portico);
const { mock, jwks, ids } = world;
const newUrl = () => `${mock}/${newSlug()}`;
const list = (length, make = newSlug) => Array.from({ length }, () => make());

/** Copies one row until the table has `count`, which is far quicker than the API. */
async function fill(table, count) {
  await portico.sql(
    `INSERT INTO ${table}
     SELECT copy.* FROM (SELECT original FROM ${table} original LIMIT 1) one,
       (SELECT gen_random_uuid()::text AS own FROM generate_series(1, $1 - (SELECT count(*) FROM ${table}))) each,
       jsonb_populate_record(original, jsonb_build_object('id', own, 'key', own, 'slug', own, 'name', own,
         'credentialId', own, 'identifier', $2 || own, 'issuer', $2 || own, 'isDefault', false)) copy`,
    [count, `${mock}/`],
  );
}

/** The least that each takes. */
const NEW = {
  "/users": () => ({ email: newAddress() }),
  "/groups": () => ({ name: newSlug() }),
  "/roles": () => ({ name: newSlug() }),
  "/themes": () => ({ name: newSlug() }),
  "/apis": () => ({ name: "Tickets", identifier: newUrl() }),
  "/access-rules": () => ({ name: newSlug(), effect: "deny", countries: ["AQ"] }),
  "/webhooks": () => ({ url: newUrl(), events: ["user.deleted"] }),
  "/providers": () => ({ type: "oidc", name: newSlug(), issuerUri: newUrl(), clientId: "portico" }),
  "/trusted-issuers": () => ({ name: newSlug(), issuer: newUrl(), jwks, role: world.roles.key }),
};
const create = (path, fields) => portico.admin("POST", path, { ...NEW[path]?.(), ...fields });

const text = (length) => "x".repeat(length);
const DAY = 86_400;

// A value's size is checked before what it holds, so these lists need no right entries.
test.each([
  ["POST /users", "name", 200, text],
  ["POST /users", "locale", 35, text],
  ["POST /groups", "members", 1000, list],
  ["POST /groups", "roles", 50, list],
  ["POST /apis", "scopes", 100, list],
  ["POST /apis", "authorizationDetailTypes", 20, list],
  ["POST /themes", "customCss", 50_000, text],
  ["POST /themes", "fontSize", 18],
  ["POST /themes", "radius", 24],
  ["POST /webhooks", "secret", 512, text],
  ["POST /trusted-issuers", "publicKeys", 10, list],
  ["POST /invitations", "groups", 20, list],
  ["POST /invitations", "requiredProviderKeys", 20, list],
  ["POST /invitations", "ttlDays", 30],
  ["POST /invitations/bulk", "emails", 500, list],
  ["POST /invitations/links", "maxUses", 10_000],
  ["POST /clients/:id/rotate-secret", "overlap", 90 * DAY],
  ["POST /webhooks/:id/rotate-secret", "overlap", 90 * DAY],
  ["PUT /settings", "codeTtl", 600],
  ["PUT /settings", "deviceCodeTtl", 3600],
  ["PUT /settings", "accessTokenTtl", DAY],
  ["PUT /settings", "idTokenTtl", DAY],
  ["PUT /settings", "refreshGracePeriod", 600],
  ["PUT /settings", "invitationTtl", 30 * DAY],
  ["GET /users", "pageSize", 100],
  ["GET /audit", "limit", 500],
  ["GET /audit", "q", 200, text],
  ["GET /overview", "days", 90],
])("%s takes %s up to %d", async (call, field, limit, make = Number) => {
  const [method, path] = call.replace(/(\w+)\/:id/, (_, kind) => `${kind}/${ids[kind]}`).split(" ");
  const value = make(limit + 1);
  const { status, error } = await (method === "GET"
    ? portico.admin(method, `${path}?${field}=${value}`)
    : portico.admin(method, path, { ...NEW[path]?.(), [field]: value }));
  expect([status, error.fields[field].message]).toEqual([400, expect.stringMatching(`at most ${limit}\\b`)]);
});

const argon2 = (cost) => `$argon2id$v=19$${cost}$${text(21)}A$${text(42)}A`;

test.each([
  ["256 MiB", 256 * 1024, (memory) => argon2(`m=${memory},t=1,p=1`)],
  ["10 passes", 10, (passes) => argon2(`m=19456,t=${passes},p=1`)],
  ["16 lanes", 16, (lanes) => argon2(`m=19456,t=1,p=${lanes}`)],
  ["bcrypt's cost 15", 15, (cost) => `$2b$${cost}$${text(53)}`],
  ["2,000,000 iterations", 2_000_000, (count) => `$pbkdf2-sha256$i=${count}$${text(21)}A$${text(42)}A`],
])("a password's hash may ask for %s", async (_, limit, hashOf) => {
  dataOf(await create("/users", { passwordHash: hashOf(limit) }));
  expect((await create("/users", { passwordHash: hashOf(limit + 1) })).error.fields).toHaveProperty(
    "passwordHash",
  );
});

test.each([
  ["state", 4096],
  ["nonce", 1024],
])("an authorization request's %s has up to %d characters", async (name, limit) => {
  const ask = (length) =>
    world.users.agent.open(flow.authorization(world.clients, { [name]: text(length) }).path);
  expect((await ask(limit)).params).toHaveProperty("code");
  expect((await ask(limit + 1)).params.error).toBe("invalid_request");
});

test("a request names up to 10 resources", async () => {
  const allowedResources = list(11, newUrl);
  const service = await flow.newService(portico, { allowedResources });
  const ask = (count) =>
    fetch(`${portico.url}/api/oidc/token`, {
      method: "POST",
      headers: { authorization: flow.basic(service.id, service.secret) },
      body: new URLSearchParams([
        ["grant_type", "client_credentials"],
        ...allowedResources.slice(0, count).map((resource) => ["resource", resource]),
      ]),
    });
  expect((await ask(10)).status).toBe(200);
  expect(await portico.reasonFor(await ask(11))).toBe("too_many_resources");
});

test("a client registers up to 20 redirect URIs", async () => {
  const register = (count) =>
    visitor(portico).json("POST", "/api/oidc/register", { redirect_uris: list(count, newUrl) });
  expect([(await register(20)).status, (await register(21)).error]).toEqual([201, "invalid_redirect_uri"]);
});

test("a client's metadata document has up to 16 KB", async () => {
  dataOf(await portico.admin("PUT", "/settings", { clientMetadataDocumentsEnabled: true }));
  const open = (size) =>
    visitor(portico).open(
      flow.authorization({ id: `${site.origin}/${size}`, redirectUris: [flow.CALLBACK] }).path,
    );
  expect((await open(16 * 1024)).url.pathname).toBe("/login");
  expect(await portico.reasonFor((await open(16 * 1024 + 1)).response)).toBe(
    "document_unreadable: too large",
  );
});

test("`act` is 5 deep", async () => {
  let holder = await newApp(portico);
  let { token } = await userOf(portico, holder);
  for (let depth = 1; depth <= 5; depth++) {
    holder = await newAgent(portico, [holder]);
    token = await delegated(portico, holder, token);
  }
  const refusal = await exchange(portico, await newAgent(portico, [holder]), token);
  expect([refusal.status, await portico.reasonFor(refusal)]).toEqual([400, "act_chain_too_deep"]);
});

test("a token goes through 20 exchanges", async () => {
  const app = await newApp(portico);
  const id = newSlug();
  const agent = await newAgent(portico, [app, { id }], { id });
  let { token } = await userOf(portico, app);
  for (let count = 1; count <= 20; count++) token = await delegated(portico, agent, token);
  const refusal = await exchange(portico, agent, token);
  expect([refusal.status, await portico.reasonFor(refusal)]).toEqual([400, "too_many_exchanges"]);
});

const JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer";
const lasting = (minutes) => ({ exp: seconds() + minutes * 60 });
const attributes = (length) => ({ attributes: { a: text(length - '{"a":""}'.length) } });

test.each([
  ["lives for 15 minutes", lasting(15), lasting(20), "assertion_lives_too_long"],
  ["has attributes of 2,048 characters", attributes(2048), attributes(2049), "assertion_claims_invalid"],
])("a trusted issuer's assertion %s at most", async (_, most, tooMuch, reason) => {
  async function trade(claims) {
    const usual = { iss: `${mock}/ci`, aud: portico.issuer, sub: "job", jti: flow.random(), ...lasting(1) };
    const assertion = await world.signer.sign({ ...usual, ...claims });
    return flow.postForm(portico, "/api/oidc/token", { grant_type: JWT_BEARER, assertion });
  }
  expect((await trade(most)).status).toBe(200);
  expect(await portico.reasonFor(await trade(tooMuch))).toBe(reason);
});

describe("what a client signs lives for an hour at most", async () => {
  const client = await flow.newClient(portico, {
    jwks,
    grantTypes: ["authorization_code", "client_credentials"],
  });
  const signed = (minutes, claims) =>
    world.signer.sign({
      iss: client.id,
      aud: portico.issuer,
      jti: flow.random(),
      ...lasting(minutes),
      ...claims,
    });

  test("its assertion", async () => {
    const ask = async (minutes) =>
      flow.postForm(portico, "/api/oidc/token", {
        grant_type: "client_credentials",
        client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        client_assertion: await signed(minutes, { sub: client.id }),
      });
    expect((await ask(60)).status).toBe(200);
    expect(await portico.reasonFor(await ask(65))).toBe("assertion_lives_too_long");
  });

  test("its request object", async () => {
    async function open(minutes) {
      const request = await signed(minutes, Object.fromEntries(flow.authorization(client).params));
      return world.users.agent.open(
        `/api/oidc/authorize?${new URLSearchParams({ client_id: client.id, request })}`,
      );
    }
    expect((await open(60)).params).toHaveProperty("code");
    expect(await portico.reasonFor((await open(65)).response)).toBe("request_object_lives_too_long");
  });
});

test.each([
  [4, true],
  [5, false],
])("a code takes 5 tries, so after %d wrong ones its success is %s", async (wrong, success) => {
  const [agent, { email }] = [visitor(portico), await flow.newUser(portico)];
  dataOf(await agent.auth("passwordless/start", { email, mode: "code" }));
  const { code } = await portico.inbox.take(email);
  const enter = (typed) => agent.auth("passwordless/confirm", { email, code: typed });
  await flow.times(wrong, () => enter(otherCode(code)));
  expect(await enter(code)).toMatchObject({ success });
});

test("a used refresh token is forgiven 10 times", async () => {
  const { refresh_token: used } = await flow.tokensFor(world.users.agent, world.clients);
  const statuses = [];
  while (statuses.length < 12) statuses.push((await flow.refresh(portico, world.clients, used)).status);
  expect(statuses).toEqual([...Array(11).fill(200), 400]);
});

test("an account has up to 20 passkeys", async () => {
  const { agent } = await person(portico);
  await addPasskey(agent);
  await fill("passkeys", 19);
  await addPasskey(agent);
  expect((await agent.auth("passkeys/register/begin")).error.message).toContain("at most 20");
});

test("a node serves 50 audit streams for a tenant", async () => {
  const streams = await flow.times(50, () => openStream(portico, "action=none"));
  expect(streams.map(({ response }) => response.status)).toEqual(Array(50).fill(200));
  expect((await openStream(portico, "action=none")).response.status).toBe(429);
});

test("a group has up to 50 roles of its own", async () => {
  const { id } = dataOf(await create("/groups", { roles: list(50, () => ({ key: newSlug() })) }));
  expect((await create(`/groups/${id}/roles`, { key: "one-more" })).error.code).toBe("limit_reached");
});

test.each([
  ["/roles", 100],
  ["/themes", 100],
  ["/apis", 200],
  ["/access-rules", 100],
  ["/webhooks", 100],
  ["/providers", 100],
  ["/trusted-issuers", 100],
])("a tenant has %s up to %d", async (path, limit) => {
  await fill(path.slice(1).replace("-", "_"), limit - 1);
  dataOf(await create(path));
  expect(await create(path)).toMatchObject({ status: 409, error: { code: "limit_reached" } });
});
