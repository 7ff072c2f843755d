import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const {
  codeFor,
  introspect,
  isActive,
  newClient,
  newService,
  revoke,
  serviceToken,
  token,
  tokensFor,
  userinfo,
} = flow;
const portico = await servePortico();
const [client, other] = [await newClient(portico), await newClient(portico)];
const user = await flow.newUser(portico);
const agent = await flow.signedInAgent(portico, user);
const keys = createRemoteJWKSet(new URL(`${portico.url}/api/oidc/jwks`));

describe("authorization_code", () => {
  test("20 parallel uses of one code give one success, which the others revoke", async () => {
    const redemption = await codeFor(agent, client);
    const answers = await flow.times(20, () => token(portico, client, redemption));
    const successes = answers.filter(({ status }) => status === 200);
    expect(successes).toHaveLength(1);
    expect(answers.filter(({ body }) => body.error === "invalid_grant")).toHaveLength(19);
    expect(await isActive(portico, client, successes[0].body.access_token)).toBe(false);
    expect(await isActive(portico, client, successes[0].body.refresh_token)).toBe(false);
  });

  test.each([
    ["code_unknown", client, { code: flow.random() }],
    ["code_of_another_client", other, {}],
    ["redirect_uri_differs", client, { redirect_uri: `${flow.CALLBACK}/` }],
    ["pkce_mismatch", client, { code_verifier: flow.random() }],
    ["pkce_mismatch", client, { code_verifier: undefined }],
  ])("%s is refused, and leaves the code to its owner", async (reason, caller, overrides) => {
    const redemption = await codeFor(agent, client);
    const answer = await token(portico, caller, { ...redemption, ...overrides });
    expect([answer.body.error, await portico.reasonFor(answer)]).toEqual(["invalid_grant", reason]);
    expect((await token(portico, client, redemption)).status).toBe(200);
  });

  test("a verifier for a code that had no challenge is refused", async () => {
    const excused = await newClient(portico, { requirePkce: false });
    const redemption = await codeFor(agent, excused, {
      code_challenge: undefined,
      code_challenge_method: undefined,
    });
    expect(
      await portico.reasonFor(await token(portico, excused, { ...redemption, code_verifier: flow.random() })),
    ).toBe("pkce_mismatch");
  });

  test("a code lasts 60 seconds", async () => {
    const redemption = await codeFor(agent, client);
    await portico.sql(`UPDATE grants SET "codeExpiresAt" = "codeExpiresAt" - interval '60 seconds'`);
    expect(await portico.reasonFor(await token(portico, client, redemption))).toBe("code_expired");
  });

  test("a code ends with its session, even with offline_access", async () => {
    const visitor = await flow.signedInAgent(portico, user);
    const redemption = await codeFor(visitor, client, { scope: "openid offline_access" });
    await visitor.json("POST", "/api/auth/logout");
    expect(await portico.reasonFor(await token(portico, client, redemption))).toBe("grant_ended");
  });
});

describe("claims", () => {
  const signIn = {
    auth_method: "password",
    current_provider: "credential",
    linked_providers: [],
    mfa_satisfied: false,
    auth_assurance_level: "aal1",
    assurance_source: "local_password",
  };
  const profile = { name: "Test User", email: user.email, email_verified: true, emails: [user.email] };

  test("the ID token, the access token and userinfo describe one sign-in", async () => {
    const tokens = await tokensFor(agent, client, { nonce: "n-0" });
    const expected = { issuer: portico.issuer, audience: client.id, subject: user.id };
    const id = await jwtVerify(tokens.id_token, keys, { ...expected, algorithms: ["RS256"] });
    const access = await jwtVerify(tokens.access_token, keys, {
      ...expected,
      algorithms: ["ES256"],
      typ: "at+jwt",
    });
    expect(id.payload).toMatchObject({
      ...signIn,
      ...profile,
      nonce: "n-0",
      acr: "aal1",
      amr: ["pwd"],
      exp: id.payload.iat + 600,
    });
    expect(access.payload).toMatchObject({
      client_id: client.id,
      scope: "openid profile email",
      auth_time: id.payload.auth_time,
    });
    expect((await userinfo(portico, tokens.access_token)).body).toEqual({
      sub: user.id,
      ...signIn,
      ...profile,
      updated_at: expect.any(Number),
    });
  });

  test("an address that is not verified is not among the emails", async () => {
    const visitor = await flow.signedInAgent(portico, await flow.newUser(portico, { emailVerified: false }));
    expect(decodeJwt((await tokensFor(visitor, client)).id_token)).toMatchObject({
      email_verified: false,
      emails: [],
    });
  });

  test("a client chooses its algorithms and lifetime", async () => {
    const tokens = await tokensFor(
      agent,
      await newClient(portico, { idTokenAlg: "ES256", accessTokenAlg: "RS256", accessTokenTtl: 90 }),
    );
    expect([tokens.id_token, tokens.access_token].map((jwt) => decodeProtectedHeader(jwt).alg)).toEqual([
      "ES256",
      "RS256",
    ]);
    expect(tokens.expires_in).toBe(90);
  });

  test("a pairwise subject is the same everywhere for one client or sector, and differs between them", async () => {
    const pairwise = (sectorIdentifier) => newClient(portico, { subjectType: "pairwise", sectorIdentifier });
    const claimsAt = async (app) => decodeJwt((await tokensFor(agent, app)).id_token);
    const app = await pairwise(null);
    const tokens = await tokensFor(agent, app);
    const { sub, sid } = decodeJwt(tokens.id_token);
    expect([
      (await claimsAt(app)).sub,
      (await userinfo(portico, tokens.access_token)).body.sub,
      (await introspect(portico, app, tokens.access_token)).body.sub,
      (await introspect(portico, app, tokens.refresh_token)).body.sub,
    ]).toEqual([sub, sub, sub, sub]);
    expect(JSON.stringify(decodeJwt(tokens.access_token))).not.toContain(user.id);

    const elsewhere = await claimsAt(await pairwise(null));
    expect(new Set([sub, elsewhere.sub, user.id, sid, elsewhere.sid]).size).toBe(5);
    expect((await claimsAt(await pairwise("shop"))).sub).toBe((await claimsAt(await pairwise("shop"))).sub);
  });
});

describe("client_credentials", () => {
  test("gives a token for the client itself, within its scopes", async () => {
    const service = await newService(portico);
    const ask = (scope) => token(portico, service, { grant_type: "client_credentials", scope });
    const { body } = await ask(undefined);
    expect(Object.keys(body)).toEqual(["access_token", "token_type", "expires_in", "scope"]);
    expect((await jwtVerify(body.access_token, keys)).payload).toMatchObject({
      sub: service.id,
      scope: "read write",
      auth_method: "service",
    });
    expect((await ask("read")).body.scope).toBe("read");
    expect((await ask("read admin")).body.error).toBe("invalid_scope");
    expect((await userinfo(portico, body.access_token)).status).toBe(403);
  });

  test("writes nothing to the database", async () => {
    const service = await newService(portico);
    const tables = ["audit_entries", "grants", "rate_limits", "spent_assertions"];
    const counts = () =>
      portico.sql(tables.map((table) => `SELECT count(*) FROM ${table}`).join(" UNION ALL "));
    const before = await counts();
    expect(new Set(await flow.times(50, () => serviceToken(portico, service))).size).toBe(50);
    expect(await counts()).toEqual(before);
  });
});

test.each([
  [{}, "invalid_request"],
  [{ grant_type: "password" }, "unsupported_grant_type"],
  [{ grant_type: "client_credentials" }, "unauthorized_client"],
  [{ grant_type: "authorization_code" }, "invalid_request"],
])("the token endpoint answers %j with %s", async (params, error) => {
  expect(await token(portico, client, params)).toMatchObject({ status: 400, body: { error } });
});

describe("introspection and revocation", () => {
  test("a client sees and revokes its own tokens only", async () => {
    const tokens = await tokensFor(agent, client);
    for (const value of [tokens.access_token, tokens.refresh_token]) {
      expect((await introspect(portico, other, value)).body).toEqual({ active: false });
      expect((await revoke(portico, other, value)).body).toEqual({ ok: true });
      const expected = {
        active: true,
        sub: user.id,
        client_id: client.id,
        scope: "openid profile email",
        iss: portico.issuer,
      };
      expect((await introspect(portico, client, value)).body).toMatchObject(expected);
    }
  });

  test("revoking an access token ends it alone; revoking the refresh token ends the grant", async () => {
    const first = await tokensFor(agent, client);
    expect(await isActive(portico, client, first.access_token)).toBe(true);
    await revoke(portico, client, first.access_token);
    expect(await isActive(portico, client, first.access_token)).toBe(false);

    const second = (await flow.refresh(portico, client, first.refresh_token)).body;
    expect((await userinfo(portico, second.access_token)).status).toBe(200);
    await revoke(portico, client, second.refresh_token);
    expect((await userinfo(portico, second.access_token)).status).toBe(401);
    expect((await flow.refresh(portico, client, first.refresh_token)).body.error).toBe("invalid_grant");
  });

  test("a service token can be revoked, and expires", async () => {
    const service = await newService(portico);
    const revoked = await serviceToken(portico, service);
    expect(await isActive(portico, service, revoked)).toBe(true);
    await revoke(portico, service, revoked);
    expect(await isActive(portico, service, revoked)).toBe(false);

    await portico.admin("PUT", `/clients/${service.id}`, { accessTokenTtl: 3 });
    const brief = await serviceToken(portico, service);
    expect(decodeJwt(brief).exp - decodeJwt(brief).iat).toBe(3);
    await expect.poll(() => isActive(portico, service, brief), { interval: 250 }).toBe(false);
  });

  test("a public client may revoke but not introspect", async () => {
    const app = await newClient(portico, { clientType: "public" });
    const { access_token } = await tokensFor(agent, app);
    expect((await introspect(portico, app, access_token)).status).toBe(401);
    await revoke(portico, app, access_token);
    expect((await userinfo(portico, access_token)).status).toBe(401);
  });

  test("an ID token, an unsigned token and an altered one are no access tokens", async () => {
    const tokens = await tokensFor(agent, client);
    const claims = decodeJwt(tokens.access_token);
    const [header, , signature] = tokens.access_token.split(".");
    const altered = Buffer.from(JSON.stringify({ ...claims, scope: "openid phone" })).toString("base64url");
    expect(await isActive(portico, client, tokens.access_token)).toBe(true);
    for (const forged of [
      tokens.id_token,
      new UnsecuredJWT(claims).encode(),
      `${header}.${altered}.${signature}`,
      "x",
    ]) {
      expect(await isActive(portico, client, forged)).toBe(false);
      expect((await userinfo(portico, forged)).headers.get("www-authenticate")).toMatch(
        /^Bearer error="invalid_token"/,
      );
    }
  });

  test("userinfo takes no token from the query", async () => {
    const { access_token } = await tokensFor(agent, client);
    const response = await fetch(`${portico.url}/api/oidc/userinfo?access_token=${access_token}`);
    expect([response.status, response.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
  });
});

test("CORS is open to a client's own origins", async () => {
  const app = await newClient(portico, { clientType: "public", redirectUris: ["https://spa.example/cb"] });
  const allowed = ({ headers }) => headers.get("access-control-allow-origin");
  const { access_token } = await tokensFor(agent, app);
  for (const [origin, expected] of [
    ["https://spa.example", "https://spa.example"],
    ["https://evil.example", null],
  ]) {
    for (const path of ["token", "token/revoke", "userinfo"]) {
      expect(
        allowed(await fetch(`${portico.url}/api/oidc/${path}`, { method: "OPTIONS", headers: { origin } })),
      ).toBe(expected);
    }
    expect(allowed(await token(portico, app, await codeFor(agent, app), { origin }))).toBe(expected);
    expect(allowed(await userinfo(portico, access_token, { origin }))).toBe(expected);
    expect(allowed(await userinfo(portico, "expired", { origin }))).toBe(expected);
  }
  expect(allowed(await userinfo(portico, access_token, { origin: "https://app.example" }))).toBe(null);
  expect(allowed(await fetch(`${portico.url}/.well-known/openid-configuration`))).toBe("*");
});
