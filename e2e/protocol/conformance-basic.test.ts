// The modules of the OpenID Foundation's Basic and Form Post plans that apply to registered clients,
// each written here from what it demands. openid-client checks every response and ID token.
import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { createRemoteJWKSet, jwtVerify, UnsecuredJWT } from "jose";
import * as oidc from "openid-client";
import { describe, expect, test } from "vitest";
import { Agent, hiddenFields } from "../support/agent.js";
import {
  authorization,
  CALLBACK,
  newClient,
  newUser,
  postForm,
  random,
  refresh,
  token,
  userinfo,
} from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const user = await newUser(portico, {
  firstName: "Test",
  lastName: "User",
  username: "tester",
  picture: "https://example.com/tester.png",
  locale: "en",
  phone: "+1 202 555 0143",
  address: { streetAddress: "1 Main Street", country: "US" },
});
const settings = {
  requirePkce: false,
  profileInIdToken: false,
  allowedScopes: ["openid", "profile", "email", "address", "phone", "offline_access"],
};
const client = await newClient(portico, settings);
const discover = (authentication) =>
  oidc.discovery(new URL(portico.issuer), client.id, undefined, authentication, {
    execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
  });
const config = await discover(oidc.ClientSecretBasic(client.secret));
const keys = createRemoteJWKSet(new URL(config.serverMetadata().jwks_uri));

describe.each(["query", "form_post"])("response_mode=%s", (mode) => {
  /** The plans' default request has a 10-character state and nonce, and no PKCE. */
  const request = (overrides = {}) =>
    authorization(client, {
      scope: "openid",
      state: random(8).slice(0, 10),
      nonce: random(8).slice(0, 10),
      code_challenge: undefined,
      code_challenge_method: undefined,
      response_mode: mode === "query" ? undefined : mode,
      ...overrides,
    });

  function responseOn(page) {
    expect(page.left).toBe(mode === "query");
    if (page.left) return page.params;
    const form = page.document.querySelector("form");
    expect([form.getAttribute("method"), form.getAttribute("action")]).toEqual(["post", CALLBACK]);
    return hiddenFields(form);
  }

  async function signIn(
    overrides = {},
    { agent = new Agent(portico), open = undefined, using = config } = {},
  ) {
    const sent = request(overrides);
    let page = await (open ? open(agent, sent) : agent.open(sent.path));
    const sawLogin = page.url.pathname === "/login";
    if (sawLogin) page = await agent.submit(page, { email: user.email, password: user.password });
    if (page.url.pathname === "/consent") page = await agent.submit(page, { answer: "allow" });
    const params = responseOn(page);
    const tokens = await oidc.authorizationCodeGrant(
      using,
      new URL(`${CALLBACK}?${new URLSearchParams(params)}`),
      {
        expectedState: sent.state,
        expectedNonce: sent.params.get("nonce") ?? undefined,
        pkceCodeVerifier: sent.redemption.code_verifier,
        idTokenExpected: true,
      },
    );
    const claims = tokens.claims();
    const info = await oidc.fetchUserInfo(using, tokens.access_token, claims.sub);
    expect(claims.acr).toBe("aal1");
    expect([...Object.values(claims), ...Object.values(info)]).not.toContain("");
    return { agent, sawLogin, tokens, claims, info, redemption: { ...sent.redemption, code: params.code } };
  }

  async function refusal(overrides) {
    const sent = request(overrides);
    const { error, error_description, ...rest } = responseOn(await new Agent(portico).open(sent.path));
    expect(rest).toEqual({ state: sent.state, iss: portico.issuer });
    expect(error_description).toMatch(/^[\x20\x21\x23-\x5b\x5d-\x7e]+$/);
    return error;
  }

  async function expectErrorPage(overrides) {
    const response = await new Agent(portico).fetch(request(overrides).path);
    expect([response.status, response.headers.get("location")]).toEqual([400, null]);
    expect(await response.text()).not.toContain("<form");
  }

  test("oidcc-server", async () => {
    const { tokens, claims, redemption } = await signIn();
    const { protectedHeader } = await jwtVerify(tokens.id_token, keys);
    expect(protectedHeader).toMatchObject({ alg: "RS256", kid: expect.any(String) });
    expect(Buffer.from(redemption.code, "base64url")).toHaveLength(32);
    expect(claims.at_hash).toBe(
      hash("sha256", tokens.access_token, "buffer").subarray(0, 16).toString("base64url"),
    );
    expect(tokens.expires_in).toBe(600);
  });

  test("oidcc-response-type-missing", async () => {
    expect(await refusal({ response_type: undefined })).toBe("invalid_request");
  });

  test("oidcc-userinfo-get", async () => {
    const { tokens, claims } = await signIn();
    const { body, headers } = await userinfo(portico, tokens.access_token);
    expect([body.sub, headers.get("content-type")]).toEqual([claims.sub, "application/json"]);
  });

  test("oidcc-userinfo-post-header", async () => {
    const { tokens, claims } = await signIn();
    const { body } = await postForm(
      portico,
      "/api/oidc/userinfo",
      {},
      { authorization: `Bearer ${tokens.access_token}` },
    );
    expect(body.sub).toBe(claims.sub);
  });

  test("oidcc-userinfo-post-body", async () => {
    const { tokens, claims } = await signIn();
    const { body } = await postForm(portico, "/api/oidc/userinfo", { access_token: tokens.access_token });
    expect(body.sub).toBe(claims.sub);
  });

  test("oidcc-ensure-request-without-nonce-succeeds-for-code-flow", async () => {
    expect((await signIn({ nonce: undefined })).claims).not.toHaveProperty("nonce");
  });

  const byScope = {
    profile: {
      name: "Test User",
      given_name: "Test",
      family_name: "User",
      preferred_username: "tester",
      picture: "https://example.com/tester.png",
      locale: "en",
      updated_at: expect.any(Number),
    },
    email: { email: user.email, email_verified: true },
    address: { address: { street_address: "1 Main Street", country: "US" } },
    phone: { phone_number: "+12025550143", phone_number_verified: false },
  };

  test.each(Object.keys(byScope))("oidcc-scope-%s", async (scope) => {
    const { info, claims } = await signIn({ scope: `openid ${scope}` });
    expect(info).toMatchObject(byScope[scope]);
    for (const [owner, values] of Object.entries(byScope)) {
      for (const name of Object.keys(values)) {
        expect(name in info).toBe(owner === scope);
        expect(claims).not.toHaveProperty(name);
      }
    }
  });

  test("oidcc-scope-all", async () => {
    const { info } = await signIn({ scope: "openid profile email address phone" });
    expect(info).toMatchObject(Object.assign({}, ...Object.values(byScope)));
  });

  test("oidcc-alternate-happy-flow", async () => {
    const open = (agent, sent) =>
      agent.open(`/api/oidc/authorize?${new URLSearchParams([...sent.params].reverse())}`);
    expect((await signIn({ scope: "email openid" }, { open })).info).toMatchObject(byScope.email);
  });

  test.each([
    ["display-page", { display: "page" }],
    ["display-popup", { display: "popup" }],
    ["ensure-request-with-unknown-parameter-succeeds", { extra: "foobar" }],
    ["login-hint", { login_hint: "buffy@example.com" }],
    ["ui-locales", { ui_locales: "se" }],
    ["claims-locales", { claims_locales: "se" }],
    [
      "ensure-request-with-acr-values-succeeds",
      { acr_values: config.serverMetadata().acr_values_supported.join(" ") },
    ],
    ["claims-essential", { claims: JSON.stringify({ userinfo: { name: { essential: true } } }) }],
  ])("oidcc-%s", async (_, overrides) => {
    const { claims } = await signIn(overrides);
    expect(claims.sub).toBe(user.id);
    expect(claims).not.toHaveProperty("name");
  });

  test.each([
    ["prompt-login", { prompt: "login" }],
    ["max-age-1", { max_age: "1" }],
  ])("oidcc-%s", async (_, overrides) => {
    const first = await signIn();
    await sleep(1100);
    const second = await signIn(overrides, { agent: first.agent });
    expect(second.sawLogin).toBe(true);
    expect(second.claims.auth_time).toBeGreaterThan(first.claims.auth_time);
  });

  test("oidcc-prompt-none-not-logged-in", async () => {
    expect(await refusal({ prompt: "none", state: random(96) })).toBe("login_required");
  });

  test.each([
    ["prompt-none-logged-in", () => ({ prompt: "none" })],
    ["max-age-10000", () => ({ max_age: "10000" })],
    ["id-token-hint", (first) => ({ prompt: "none", id_token_hint: first.tokens.id_token })],
  ])("oidcc-%s", async (_, overridesAfter) => {
    const first = await signIn();
    await sleep(1000);
    const second = await signIn(overridesAfter(first), { agent: first.agent });
    expect(second.sawLogin).toBe(false);
    expect(second.claims).toMatchObject({ sub: first.claims.sub, auth_time: first.claims.auth_time });
  });

  test.each([
    ["codereuse", 0],
    ["codereuse-30seconds", 30],
  ])("oidcc-%s", async (_, seconds) => {
    const { redemption, tokens } = await signIn();
    await portico.sql(
      `UPDATE grants SET "codeSpentAt" = "codeSpentAt" - $1::interval, "codeExpiresAt" = "codeExpiresAt" - $1::interval`,
      [`${seconds} seconds`],
    );
    expect(await token(portico, client, redemption)).toMatchObject({
      status: 400,
      body: { error: "invalid_grant" },
    });
    expect((await userinfo(portico, tokens.access_token)).status).toBe(401);
  });

  test("oidcc-ensure-registered-redirect-uri", async () => {
    await expectErrorPage({ redirect_uri: `${CALLBACK}/extra` });
  });

  test("oidcc-ensure-post-request-succeeds", async () => {
    const open = (agent, sent) =>
      agent.post("/api/oidc/authorize", sent.params, { origin: "https://app.example" });
    expect((await signIn({}, { open })).claims.sub).toBe(user.id);
  });

  test("oidcc-server-client-secret-post", async () => {
    const using = await discover(oidc.ClientSecretPost(client.secret));
    expect((await signIn({}, { using })).claims.sub).toBe(user.id);
  });

  const requestObject = new UnsecuredJWT({
    client_id: client.id,
    redirect_uri: CALLBACK,
    scope: "openid",
  }).encode();

  test("oidcc-unsigned-request-object-supported-correctly-or-rejected-as-unsupported", async () => {
    expect(await refusal({ request: requestObject })).toBe("request_not_supported");
    expect(await refusal({ request_uri: "https://app.example/request" })).toBe("request_uri_not_supported");
  });

  test("oidcc-ensure-request-object-with-redirect-uri", async () => {
    await expectErrorPage({ request: requestObject, redirect_uri: `${CALLBACK}_invalid` });
  });

  test("oidcc-refresh-token", async () => {
    const first = await signIn({ scope: "openid offline_access", prompt: "consent" });
    await sleep(1000);
    const second = await oidc.refreshTokenGrant(config, first.tokens.refresh_token, {
      scope: "openid offline_access",
    });
    const { iss, sub, aud, auth_time, iat } = first.claims;
    expect(second.claims()).toMatchObject({ iss, sub, aud, auth_time });
    expect(second.claims().iat).toBeGreaterThan(iat);
    expect(second.access_token).not.toBe(first.tokens.access_token);

    const other = await newClient(portico, settings);
    expect((await refresh(portico, other, second.refresh_token)).body.error).toBe("invalid_grant");
    const third = await refresh(portico, client, second.refresh_token);
    expect([third.status, third.headers.get("cache-control")]).toEqual([200, "no-store"]);
    expect(third.body.refresh_token).toMatch(/^[\w-]{22}\.[\w-]{43}$/);
  });

  test("oidcc-ensure-request-with-valid-pkce-succeeds", async () => {
    const verifier = random();
    const sent = request({
      code_challenge: hash("sha256", verifier, "base64url"),
      code_challenge_method: "S256",
    });
    const { agent } = await signIn();
    const { code } = responseOn(await agent.open(sent.path));
    expect((await token(portico, client, { ...sent.redemption, code, code_verifier: verifier })).status).toBe(
      200,
    );
  });
});
