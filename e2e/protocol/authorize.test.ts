import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import { Agent, hiddenFields } from "../support/agent.js";
import {
  authorization,
  CALLBACK,
  isActive,
  newClient,
  newService,
  newUser,
  signedInAgent,
  times,
  token,
  tokensFor,
} from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const client = await newClient(portico);
const user = await newUser(portico);
const credentials = { email: user.email, password: user.password };
const agent = await signedInAgent(portico, user);

describe("a request whose return address is in doubt gets a page", () => {
  test.each([
    [{ client_id: undefined }, "client_id_missing", "no client_id"],
    [{ client_id: "<b>nope</b>" }, "client_unknown", "<b>nope</b>"],
    [{ redirect_uri: undefined }, "redirect_uri_missing", "no redirect_uri"],
    [{ redirect_uri: `${CALLBACK}/` }, "redirect_uri_unregistered", `${CALLBACK}/`],
    [{ redirect_uri: `${CALLBACK}?x=1` }, "redirect_uri_unregistered", "only in its query"],
    [{ redirect_uri: `${CALLBACK}/` }, "redirect_uri_unregistered", "only in a trailing slash"],
    [{ redirect_uri: "nonsense" }, "redirect_uri_unregistered", "not registered"],
    [
      { redirect_uri: "https://app.example:8443/callback", prompt: "none" },
      "redirect_uri_unregistered",
      ":8443",
    ],
  ])("%j", async (overrides, reason, shown) => {
    const page = await agent.open(authorization(client, overrides).path);
    expect(page).toMatchObject({ status: 400, url: { pathname: "/api/oidc/authorize" } });
    expect(page.text).toContain(shown);
    expect(page.html).not.toContain("<b>");
    expect(await portico.reasonFor(page.response)).toBe(reason);
  });

  test("two redirect_uri parameters", async () => {
    const page = await agent.open(`${authorization(client).path}&redirect_uri=https://other.example`);
    expect(await portico.reasonFor(page.response)).toBe("parameter_repeated");
  });

  test("an address that is taken from the client while the login page is open", async () => {
    const [changing, visitor] = [await newClient(portico), new Agent(portico)];
    const login = await visitor.open(authorization(changing).path);
    await portico.admin("PUT", `/clients/${changing.id}`, { redirectUris: ["https://app.example/new"] });
    expect((await visitor.submit(login, {}, "/login/cancel")).status).toBe(400);
    expect((await visitor.submit(login, credentials)).status).toBe(400);
  });
});

test.each([
  [{ response_type: "token" }, "unsupported_response_type", "response_type"],
  [{ response_mode: "fragment" }, "invalid_request", "parameter_malformed"],
  [{ code_challenge: undefined, code_challenge_method: undefined }, "invalid_request", "pkce_missing"],
  [{ code_challenge_method: "plain" }, "invalid_request", "pkce_method"],
  [{ code_challenge_method: undefined }, "invalid_request", "pkce_method"],
  [{ code_challenge: "short" }, "invalid_request", "pkce_malformed"],
  [{ scope: "openid phone" }, "invalid_scope", "scope_not_allowed"],
  [{ prompt: "none login" }, "invalid_request", "prompt_conflict"],
  [{ max_age: "-1" }, "invalid_request", "parameter_malformed"],
  [{ nonce: "n".repeat(1025) }, "invalid_request", "parameter_malformed"],
  [{ id_token_hint: "a.b.c" }, "invalid_request", "hint_invalid"],
  [{ prompt: "none", max_age: "0" }, "login_required", "needs_credential"],
])("%j goes back to the client as an error", async (overrides, error, reason) => {
  const request = authorization(client, overrides);
  const { params, response } = await agent.open(request.path);
  expect(params).toEqual({
    error,
    error_description: expect.any(String),
    state: request.state,
    iss: portico.issuer,
    session_state: expect.any(String),
  });
  expect(await portico.reasonFor(response)).toBe(reason);
});

test("a client's settings decide what it must send and may ask for", async () => {
  const errorOf = async (app, overrides) =>
    (await agent.open(authorization(app, overrides).path)).params.error;
  const strict = await newClient(portico, { requireStateAndNonce: true, allowedScopes: ["openid", "admin"] });
  expect(await errorOf(strict, { scope: "openid" })).toBe("invalid_request");
  expect(await errorOf(strict, { scope: "openid", nonce: "n" })).toBeUndefined();
  expect(await errorOf(strict, { scope: "openid admin", nonce: "n" })).toBe("invalid_scope");
  expect(await errorOf(await newService(portico, { redirectUris: [CALLBACK] }), {})).toBe(
    "unauthorized_client",
  );
});

test("PKCE with no state and no nonce signs in", async () => {
  expect(decodeJwt((await tokensFor(agent, client, { state: undefined })).id_token).sub).toBe(user.id);
});

test("without openid there is no ID token", async () => {
  const tokens = await tokensFor(agent, client, { scope: undefined });
  expect(Object.keys(tokens)).toEqual(["access_token", "token_type", "expires_in", "refresh_token"]);
});

test.each([
  ["http://127.0.0.1/cb", "http://127.0.0.1:49152/cb", "http://127.0.0.1:49152/cb?code="],
  ["app.example:///callback", "app.example:///callback", "app.example:///callback?code="],
  [
    "https://app.example/cb?tenant=a%20b",
    "https://app.example/cb?tenant=a%20b",
    "https://app.example/cb?tenant=a%20b&code=",
  ],
])("a client that registered %s is answered at %s", async (registered, requested, start) => {
  const native = await newClient(portico, { clientType: "public", redirectUris: [registered] });
  const request = authorization(native, { redirect_uri: requested });
  const { location, params } = await agent.open(request.path);
  expect(location.slice(0, start.length)).toBe(start);
  expect((await token(portico, native, { ...request.redemption, code: params.code })).status).toBe(200);
});

test("form_post keeps a hostile state as text", async () => {
  const state = `"><script>alert(1)</script>`;
  const page = await agent.open(authorization(client, { response_mode: "form_post", state }).path);
  expect(hiddenFields(page.document.querySelector("form")).state).toBe(state);
  expect(page.document.querySelectorAll("script")).toHaveLength(1);
});

test.each([
  { method: "HEAD" },
  { headers: { "sec-purpose": "prefetch;prerender" } },
  { headers: { rsc: "1" } },
])("%j is given no code", async (init) => {
  const response = await agent.fetch(authorization(client).path, init);
  expect([response.status, response.headers.get("location")]).toEqual([412, null]);
});

describe("the login step", () => {
  test("login_hint fills in the address", async () => {
    const login = await new Agent(portico).open(
      authorization(client, { login_hint: "ana@example.com" }).path,
    );
    expect(login.document.querySelector("[name=email]").getAttribute("value")).toBe("ana@example.com");
  });

  test.each([{ prompt: "login" }, { max_age: "0" }])(
    "%j cannot be skipped, and spares the other apps",
    async (overrides) => {
      const visitor = await signedInAgent(portico, user);
      const earlier = await tokensFor(visitor, client);
      const login = await visitor.open(authorization(client, overrides).path);
      expect((await visitor.open(`/login/continue${login.url.search}`)).url.pathname).toBe("/login");
      expect((await visitor.submit(login, credentials)).params.code).toBeDefined();
      expect(await isActive(portico, client, earlier.access_token)).toBe(true);
    },
  );

  test("signing in as someone else leaves the first person signed in", async () => {
    const [visitor, { email, password }] = [await signedInAgent(portico, user), await newUser(portico)];
    const earlier = await tokensFor(visitor, client);
    await visitor.submit(await visitor.open(authorization(client, { prompt: "login" }).path), {
      email,
      password,
    });
    expect(await isActive(portico, client, earlier.access_token)).toBe(true);
    expect((await visitor.json("GET", "/api/auth/me")).data.email).toBe(email);
  });

  test("id_token_hint accepts only the person that it names", async () => {
    const id_token_hint = (await tokensFor(await signedInAgent(portico), client)).id_token;
    const visitor = await signedInAgent(portico, user);
    expect(
      (await visitor.open(authorization(client, { id_token_hint, prompt: "none" }).path)).params.error,
    ).toBe("login_required");
    const login = await visitor.open(authorization(client, { id_token_hint }).path);
    expect((await visitor.submit(login, credentials)).params.error).toBe("login_required");
  });

  test("cancelling tells the app", async () => {
    const visitor = new Agent(portico);
    const login = await visitor.open(authorization(client).path);
    expect((await visitor.submit(login, {}, "/login/cancel")).params.error).toBe("access_denied");
  });

  test("an attempt is of no use in another browser", async () => {
    const login = await new Agent(portico).open(authorization(client).path);
    expect((await agent.open(`/login/continue${login.url.search}`)).text).toContain("cannot go on here");
    expect((await new Agent(portico).submit(login, credentials)).text).toContain("cannot go on here");
  });

  test("two tabs that open at once in a new browser both finish", async () => {
    const visitor = new Agent(portico);
    const answers = await times(2, () =>
      fetch(portico.url + authorization(client).path, { redirect: "manual" }),
    );
    for (const { headers } of answers) await visitor.jar.setCookie(headers.get("set-cookie"), portico.url);
    const logins = await times(2, (index) => visitor.open(answers[index].headers.get("location")));
    for (const login of logins) expect((await visitor.submit(login, credentials)).params.code).toBeDefined();
  });

  test("one attempt gives one code, however many requests finish it", async () => {
    const visitor = new Agent(portico);
    const login = await visitor.open(authorization(client).path);
    const body = new URLSearchParams({
      ...hiddenFields(login.document.querySelector("form")),
      ...credentials,
    });
    const submitted = await visitor.fetch("/login/submit", {
      method: "POST",
      body,
      headers: { origin: portico.issuer },
    });
    const answers = await times(8, () => visitor.fetch(submitted.headers.get("location")));
    expect(answers.filter(({ headers }) => headers.get("location").startsWith(CALLBACK))).toHaveLength(1);
  });

  test("a page left open overnight still signs in, and an older one leads back to the app", async () => {
    const visitor = new Agent(portico);
    const [overnight, older] = [
      await visitor.open(authorization(client).path),
      await visitor.open(authorization(client).path),
    ];
    await portico.sql(`UPDATE sign_in_attempts SET "expiresAt" = "expiresAt" - interval '18 hours'`);
    expect((await visitor.submit(overnight, credentials)).params.code).toBeDefined();

    await portico.sql("DELETE FROM sign_in_attempts");
    const page = await visitor.submit(older, credentials);
    expect(page.document.querySelector("main a").getAttribute("href")).toBe("https://app.example");
  });
});

describe("consent", () => {
  const thirdParty = () => newClient(portico, { firstParty: false });

  test("is asked once, and again for a new scope or with prompt=consent", async () => {
    const app = await thirdParty();
    const open = (overrides) => agent.open(authorization(app, { scope: "openid email", ...overrides }).path);
    expect((await open({ prompt: "none" })).params.error).toBe("consent_required");
    const question = await open({});
    expect(question.text).toContain("See your email address");
    expect((await agent.open(`/login/continue${question.url.search}`)).url.pathname).toBe("/consent");
    expect((await agent.submit(question, { answer: "allow" })).params.code).toBeDefined();

    expect((await open({ scope: "openid", prompt: "none" })).params.code).toBeDefined();
    expect((await open({ prompt: "consent" })).url.pathname).toBe("/consent");
    expect((await open({ scope: "openid profile" })).url.pathname).toBe("/consent");
  });

  test("offline_access without prompt=consent gives a refresh token after consent", async () => {
    const app = await thirdParty();
    const request = authorization(app, { scope: "openid offline_access" });
    const { params } = await agent.submit(await agent.open(request.path), { answer: "allow" });
    const { body } = await token(portico, app, { ...request.redemption, code: params.code });
    expect(body).toMatchObject({ scope: "openid offline_access", refresh_token: expect.any(String) });
  });

  test("a denial reaches the app and is not remembered", async () => {
    const app = await thirdParty();
    const denied = await agent.submit(await agent.open(authorization(app).path), {}, "/login/cancel");
    expect(denied.params.error).toBe("access_denied");
    expect((await agent.open(authorization(app).path)).url.pathname).toBe("/consent");
  });

  test("holds only for the account that the page showed", async () => {
    const visitor = await signedInAgent(portico);
    const question = await visitor.open(authorization(await thirdParty()).path);
    await visitor.signIn(user);
    expect((await visitor.submit(question, { answer: "allow" })).text).toContain(user.email);
  });

  test("leads to the login page for another account", async () => {
    const question = await agent.open(authorization(await thirdParty()).path);
    expect((await agent.submit(question, { answer: "switch" })).url.pathname).toBe("/login");
  });
});
