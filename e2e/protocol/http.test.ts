import { once } from "node:events";
import { get } from "node:http";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { ADMIN_TOKEN, Install } from "../support/install.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const client = await flow.newClient(portico);
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const AS_ADMIN = { authorization: `Bearer ${ADMIN_TOKEN}`, "content-type": "application/json" };
const post = (path, body, headers) =>
  fetch(portico.url + path, { method: "POST", body, headers, duplex: "half", redirect: "manual" });

test("health reports the database", async () => {
  expect(await (await fetch(`${portico.url}/api/health`)).json()).toEqual({
    status: "healthy",
    checks: { database: { status: "ok", latency: expect.any(Number) } },
    timestamp: expect.stringMatching(/Z$/),
  });
});

test.each(["/login", "/api/oidc/authorize", "/api/oidc/jwks", "/api/admin/users", "/nowhere"])(
  "%s has security headers, and a request id that the log repeats",
  async (path) => {
    const { headers, status } = await fetch(portico.url + path);
    expect(Object.fromEntries(headers)).toMatchObject({
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "referrer-policy": "strict-origin",
      "content-security-policy": expect.stringContaining("frame-ancestors 'none'"),
    });
    expect(headers.get("content-security-policy")).not.toContain("unsafe");
    await expect
      .poll(() => portico.logs)
      .toContainEqual(expect.objectContaining({ requestId: headers.get("x-request-id"), path, status }));
  },
);

test("every script of a page has that response's own nonce", async () => {
  const pages = await flow.times(2, () => new Agent(portico).open("/login"));
  const nonces = pages.map(
    ({ response }) => /'nonce-(.+?)'/.exec(response.headers.get("content-security-policy"))[1],
  );
  expect(nonces[0]).not.toBe(nonces[1]);
  expect(
    new Set(pages[0].document.querySelectorAll("script").map((script) => script.getAttribute("nonce"))),
  ).toEqual(new Set([nonces[0]]));
  expect(pages[0].response.headers.get("cache-control")).toContain("no-store");
});

test("a client that offers an upgrade to HTTP/2 is answered, also once Next.js has served a page", async () => {
  await new Agent(portico).open("/login");
  const headers = { connection: "Upgrade", upgrade: "h2c" };
  const [response] = await once(get(`${portico.url}/api/oidc/jwks`, { headers }), "response");
  expect(response.resume().statusCode).toBe(200);
});

test("a page that fails is logged with its request id", async () => {
  await portico.sql("ALTER TABLE links RENAME TO links_away");
  const response = await fetch(`${portico.url}/reset-password?token=any`);
  await portico.sql("ALTER TABLE links_away RENAME TO links");
  expect(response.status).toBe(500);
  const line = {
    level: "error",
    requestId: response.headers.get("x-request-id"),
    error: expect.objectContaining({ code: "P2021" }),
  };
  await expect.poll(() => portico.logs).toContainEqual(expect.objectContaining(line));
});

test("a visitor cannot choose their own address, by either way in", async () => {
  const user = await flow.newUser(portico);
  const [{ id: tenantId }] = await portico.sql("SELECT id FROM tenants");
  const note = Buffer.from(JSON.stringify({ tenantId, address: "192.0.2.9", target: "/" })).toString(
    "base64url",
  );
  const agent = new Agent(portico, { "x-forwarded-for": "192.0.2.9", "x-portico-visit": note });
  await agent.signIn(user);
  await agent.post("/login/submit", { email: user.email, password: user.password });
  const entries = await portico.sql(`SELECT "ipAddress" FROM audit_entries WHERE "actorId" = $1`, [user.id]);
  expect(entries).toEqual(Array(2).fill({ ipAddress: expect.stringMatching(/^(127\.0\.0\.1|::1)$/) }));
});

test("no secret is in the log or, in the clear, in the database", async () => {
  const user = await flow.newUser(portico);
  const agent = await flow.signedInAgent(portico, user);
  await new Agent(portico).signIn({ email: "typed-into-the-wrong-field", password: "a mistyped password" });
  const redemption = await flow.codeFor(agent, client);
  const first = (await flow.token(portico, client, redemption)).body;
  const second = (await flow.refresh(portico, client, first.refresh_token)).body;
  const cookies = (await agent.jar.getCookies(portico.issuer)).map(({ value }) => value);
  const last = await agent.fetch(`/api/oidc/end-session?id_token_hint=${first.id_token}`);
  await expect.poll(() => portico.output).toContain(last.headers.get("x-request-id"));

  const [{ dump }] = await portico.sql("SELECT database_to_xml(true, false, '')::text AS dump");
  expect(dump).toContain(user.email);
  const verifiers = [first, second].map(({ refresh_token }) => refresh_token.split(".")[1]);
  const setupToken = new URL(portico.setupLink).searchParams.get("token");
  const typed = [user.password, "a mistyped password", "typed-into-the-wrong-field"];
  for (const secret of [
    ...typed,
    client.secret,
    ADMIN_TOKEN,
    redemption.code,
    first.id_token,
    first.access_token,
    ...verifiers,
    ...cookies,
    setupToken,
    '"d":',
  ]) {
    expect(JSON.stringify(portico.logs)).not.toContain(secret);
    expect(dump.includes(secret), secret).toBe(false);
  }
});

describe("limits and malformed input", () => {
  test("a body past its limit gets 413, whether or not it declares its length", async () => {
    const large = `a=${"x".repeat(64 * 1024)}`;
    expect((await post("/api/oidc/token", large, FORM)).status).toBe(413);
    expect((await post("/api/oidc/token", new Blob([large]).stream(), FORM)).status).toBe(413);
    expect((await post("/login/submit", large, { ...FORM, origin: portico.issuer })).status).toBe(413);
    expect(
      (await post("/api/admin/users", JSON.stringify({ name: "x".repeat(1024 * 1024) }), AS_ADMIN)).status,
    ).toBe(413);
  });

  test.each([
    ['{"email": "secret-value', "not valid JSON"],
    ["[".repeat(33) + "]".repeat(33), "32 levels"],
    ['{"name": "a\\u0000b"}', "NUL"],
    ['{"name": "\\ud800"}', "invalid Unicode"],
  ])("the JSON %s is refused with its cause", async (body, cause) => {
    const { error } = await (await post("/api/admin/users", body, AS_ADMIN)).json();
    expect(error).toMatchObject({ status: 400, message: expect.stringContaining(cause) });
  });

  test("JSON at the token endpoint is told what to send instead", async () => {
    const response = await post("/api/oidc/token", "{}", { "content-type": "application/json" });
    expect((await response.json()).error_description).toContain("application/x-www-form-urlencoded");
  });

  test("no made-up input gets a 500", async () => {
    const agent = await flow.signedInAgent(portico, await flow.newUser(portico, { role: "admin" }));
    const text = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.string(),
      fc.constantFrom("", "\0", "%", "__proto__", "constructor", "😀".repeat(200)),
    );
    const names = [
      ...flow.authorization(client).params.keys(),
      ...[
        "prompt",
        "max_age",
        "login_hint",
        "id_token_hint",
        "ui_locales",
        "grant_type",
        "code",
        "refresh_token",
        "token",
      ],
      ...[
        "client_assertion",
        "attempt",
        "client_slug",
        "email",
        "password",
        "feedback",
        "request",
        "page",
        "search",
        "role",
      ],
    ];
    const paths = [
      ...["authorize", "token", "token/introspect", "token/revoke", "userinfo", "end-session"].map(
        (path) => `/api/oidc/${path}`,
      ),
      ...[
        "/login",
        "/login/submit",
        "/login/continue",
        "/consent",
        "/logout",
        "/setup/submit",
        "/reset-password",
        "/admin/users",
        "/api/admin/clients",
      ],
    ];
    const fields = fc.dictionary(fc.constantFrom(...names), text, { maxKeys: 4 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...paths), fc.boolean(), fields, async (path, byPost, overrides) => {
        const { params } = flow.authorization(client, overrides);
        const headers = { origin: portico.issuer, authorization: flow.basic(client.id, client.secret) };
        const response = await (byPost
          ? agent.fetch(path, { method: "POST", body: params, headers })
          : agent.fetch(`${path}?${params}`));
        await response.arrayBuffer();
        expect(response.status).toBeLessThan(500);
      }),
      { seed: 1, numRuns: 400 },
    );

    const entryFields = [
      "email",
      "name",
      "username",
      "phone",
      "address",
      "role",
      "password",
      "slug",
      "id",
      "jwks",
      "jwksUri",
      "redirectUris",
      "homeUrl",
    ];
    const entry = fc.dictionary(
      fc.constantFrom(...entryFields),
      fc.oneof(text, fc.array(text), fc.jsonValue({ maxDepth: 2 })),
      { maxKeys: 2 },
    );
    const valid = {
      "/users": () => ({ email: `${flow.random(6)}@example.com` }),
      "/clients": () => ({ name: "App", redirectUris: [flow.CALLBACK] }),
    };
    await fc.assert(
      fc.asyncProperty(fc.constantFrom("/users", "/clients"), entry, async (path, overrides) => {
        expect((await portico.admin("POST", path, { ...valid[path](), ...overrides })).status).toBeLessThan(
          500,
        );
      }),
      { seed: 2, numRuns: 300 },
    );
  });
});

test("the front and Next.js answer alike, and share one state", async () => {
  const env = {
    PORTICO_FAST_PATHS: "0",
    PORTICO_ISSUER: portico.issuer,
    DATABASE_URL: portico.databaseUrl(),
    PORTICO_SECRET: portico.env.PORTICO_SECRET,
  };
  const throughNext = await Install.create({ env });
  onTestFinished(() => throughNext.remove());
  await throughNext.start();

  const user = await flow.newUser(portico);
  const tokens = await flow.tokensFor(await flow.signedInAgent(throughNext, user), client);
  const asClient = (params) => ({
    method: "POST",
    body: new URLSearchParams(params),
    headers: { authorization: flow.basic(client.id, client.secret) },
  });
  const requests = [
    ["/.well-known/openid-configuration"],
    ["/.well-known/oauth-authorization-server"],
    ["/.well-known/jwks.json"],
    ["/api/oidc/jwks"],
    ["/api/oidc/authorize?client_id=unknown"],
    [flow.authorization(client, { prompt: "none" }).path],
    ["/api/oidc/token", asClient({ grant_type: "refresh_token", refresh_token: "unknown" })],
    ["/api/oidc/token", { method: "OPTIONS", headers: { origin: "https://app.example" } }],
    ["/api/oidc/token"],
    ["/api/oidc/token/introspect", asClient({ token: tokens.access_token })],
    ["/api/oidc/token/revoke", asClient({ token: "unknown" })],
    ["/api/oidc/userinfo", { headers: { authorization: `Bearer ${tokens.access_token}` } }],
    ["/api/oidc/userinfo"],
    ["/api/auth/sign-in/email", { method: "POST", headers: { origin: portico.issuer } }],
    ["/login/submit", { method: "POST", headers: { origin: "https://other.example" } }],
    [
      "/login/submit",
      { method: "POST", headers: { origin: portico.issuer }, body: new URLSearchParams({ attempt: "gone" }) },
    ],
    ["/login/continue?attempt=gone"],
  ];
  const transport = [
    "date",
    "vary",
    "connection",
    "keep-alive",
    "content-length",
    "transfer-encoding",
    "content-encoding",
    "x-request-id",
  ];
  async function answerOf(node, path, init) {
    const response = await fetch(node.url + path, { ...init, redirect: "manual" });
    const headers = [...response.headers].filter(([name]) => !transport.includes(name));
    return {
      status: response.status,
      headers: JSON.stringify(headers).replace(/nonce-[\w-]+/g, "nonce"),
      body: (await response.text()).replace(response.headers.get("x-request-id"), ""),
    };
  }
  for (const [path, init] of requests)
    expect(await answerOf(throughNext, path, init), path).toEqual(await answerOf(portico, path, init));

  // Both nodes have the client cached by now. One hears of the other's change long before its cache would expire.
  await portico.admin("PUT", `/clients/${client.id}`, { isActive: false });
  await expect
    .poll(async () => (await flow.introspect(throughNext, client, "any")).status, { timeout: 10_000 })
    .toBe(401);
});
