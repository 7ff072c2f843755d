import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import * as oidc from "openid-client";
import { describe, expect, onTestFinished, test } from "vitest";
import { basic, newService, postForm, random, times, token } from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico({ PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1" });
const GRANT = { grant_type: "client_credentials" };
const ask = (params, headers = {}) => postForm(portico, "/api/oidc/token", { ...GRANT, ...params }, headers);

describe("by secret", () => {
  test("a Basic header is read form-encoded or as it is", async () => {
    await newService(portico, { id: "a+b-c", secret: "a+b-c d%41 secret" });
    expect((await ask({}, { authorization: basic("a%2Bb%2Dc", "a%2Bb%2Dc+d%2541+secret") })).status).toBe(
      200,
    );
    expect((await ask({}, { authorization: basic("a+b-c", "a+b-c d%41 secret") })).status).toBe(200);
  });

  test("a generated secret is left alone by encoding", async () => {
    expect((await newService(portico)).secret).toMatch(/^[\w-]{43}$/);
  });

  test("every failure looks the same from outside", async () => {
    const { id, secret } = await newService(portico);
    const inactive = await newService(portico, { isActive: false });
    for (const [params, headers, reason] of [
      [{}, { authorization: basic(id, "wrong") }, "secret_wrong"],
      [{}, { authorization: basic("nobody", secret) }, "client_unknown"],
      [{}, { authorization: basic("nul%00", secret) }, "client_id_malformed"],
      [{ client_id: "another" }, { authorization: basic(id, secret) }, "client_id_differs"],
      [{ client_id: id }, {}, "credentials_missing"],
      [{ client_id: inactive.id, client_secret: inactive.secret }, {}, "client_unknown"],
      [{}, {}, "client_id_missing"],
    ]) {
      const answer = await ask(params, headers);
      expect(answer).toMatchObject({
        status: 401,
        body: { error: "invalid_client", error_description: "Client authentication failed." },
      });
      expect(answer.headers.has("www-authenticate")).toBe("authorization" in headers);
      expect(await portico.reasonFor(answer)).toBe(reason);
    }
  });

  test("two methods at once are refused", async () => {
    const { id, secret } = await newService(portico);
    expect((await ask({ client_secret: secret }, { authorization: basic(id, secret) })).body.error).toBe(
      "invalid_request",
    );
  });

  test("guessing is throttled for the guesser alone", async () => {
    const service = await newService(portico);
    const from = (address, secret) =>
      token(portico, { ...service, secret }, GRANT, { "x-forwarded-for": address });
    const guesses = await times(35, () => from("192.0.2.1", random()));
    expect(guesses.filter(({ status }) => status === 401)).toHaveLength(30);
    const blocked = await from("192.0.2.1", service.secret);
    expect([blocked.status, Number(blocked.headers.get("retry-after")) > 0]).toEqual([429, true]);
    expect((await from("192.0.2.2", service.secret)).status).toBe(200);
  });
});

describe("by private_key_jwt", async () => {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const jwks = { keys: [await exportJWK(publicKey)] };
  const service = await newService(portico, { jwks });
  const now = () => Math.floor(Date.now() / 1000);
  const claims = (id, overrides = {}) => ({
    iss: id,
    sub: id,
    aud: `${portico.issuer}/api/oidc/token`,
    exp: now() + 60,
    jti: random(),
    ...overrides,
  });
  const sign = (payload, key = privateKey) =>
    new SignJWT(payload).setProtectedHeader({ alg: "ES256" }).sign(key);
  const present = (client_assertion) =>
    ask({
      client_assertion,
      client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
    });

  test("openid-client gets, introspects and revokes a token", async () => {
    const config = await oidc.discovery(
      new URL(portico.issuer),
      service.id,
      undefined,
      oidc.PrivateKeyJwt(privateKey),
      {
        algorithm: "oauth2",
        execute: [oidc.allowInsecureRequests],
      },
    );
    const { access_token } = await oidc.clientCredentialsGrant(config);
    expect((await oidc.tokenIntrospection(config, access_token)).active).toBe(true);
    await oidc.tokenRevocation(config, access_token);
    expect((await oidc.tokenIntrospection(config, access_token)).active).toBe(false);
    expect(service.secret).toBeUndefined();
  });

  test("an assertion works once, even in parallel", async () => {
    const assertion = await sign(claims(service.id));
    const answers = await times(10, () => present(assertion));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(401)]);
  });

  test.each([
    ["another audience", () => sign(claims(service.id, { aud: "https://other.example" })), /"aud"/],
    ["another issuer", () => sign(claims(service.id, { iss: "other" })), /"iss"/],
    ["an expiry in the past", () => sign(claims(service.id, { exp: now() - 120 })), /"exp"/],
    ["an expiry far ahead", () => sign(claims(service.id, { exp: now() + 86_400 })), /lives_too_long/],
    ["no expiry", () => sign(claims(service.id, { exp: undefined })), /lives_too_long/],
    ["no jti", () => sign(claims(service.id, { jti: undefined })), /without_jti/],
    [
      "another key",
      async () => sign(claims(service.id), (await generateKeyPair("ES256")).privateKey),
      /signature/,
    ],
    ["no signature", () => new UnsecuredJWT(claims(service.id)).encode(), /"alg"/],
    ["a client that has a secret", async () => sign(claims((await newService(portico)).id)), /no keys/],
  ])("an assertion with %s is refused", async (_, make, reason) => {
    const answer = await present(await make());
    expect(answer.status).toBe(401);
    expect(await portico.reasonFor(answer)).toMatch(reason);
  });

  test("keys without a kid are each tried", async () => {
    const first = await exportJWK((await generateKeyPair("ES256")).publicKey);
    const { id } = await newService(portico, { jwks: { keys: [first, ...jwks.keys] } });
    expect((await present(await sign(claims(id)))).status).toBe(200);
  });

  test("keys are fetched from jwksUri, once", async () => {
    let fetches = 0;
    const app = await httpServer((_, response) => response.end(JSON.stringify(jwks), () => fetches++));
    onTestFinished(app.close);
    const { id } = await newService(portico, { jwksUri: `${app.origin}/jwks` });
    for (let count = 0; count < 3; count++) expect((await present(await sign(claims(id)))).status).toBe(200);
    expect(fetches).toBe(1);
  });
});
