// The limits of the docs, against a server whose heap could not hold what it is sent.
import { once } from "node:events";
import { request } from "node:http";
import { describe, expect, test } from "vitest";
import { dataOf } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import * as flow from "../support/flows.js";
import { ADMIN_TOKEN } from "../support/install.js";
import { scimClient } from "../support/scim.js";
import { ROUTES } from "./support/routes.js";
import { populate, serveCapped } from "./support/world.js";

const [KIB, MIB] = [1024, 1024 * 1024];

const portico = await serveCapped();
const world = await populate(portico);
const scim = scimClient(portico);
const cookie = await world.users.agent.jar.getCookieString(portico.issuer);
const FORM = { "content-type": "application/x-www-form-urlencoded", origin: portico.issuer, cookie };
const JSON_BODY = { ...FORM, "content-type": "application/json" };
const AS_ADMIN = { ...JSON_BODY, authorization: `Bearer ${ADMIN_TOKEN}` };

/** Sends `size` spaces, or stops when the answer comes. Chunked, unless the headers give a length. */
async function upload(method, path, headers, size) {
  const outgoing = request(portico.url + path, {
    method,
    headers: { connection: "keep-alive", ...headers },
    agent: false,
  });
  let status;
  const answered = once(outgoing, "response").then(([response]) => (status = response.resume().statusCode));
  // The server may hang up on the rest.
  outgoing.on("error", () => undefined).flushHeaders();
  const chunk = Buffer.alloc(64 * KIB, " ");
  for (let left = size; left > 0 && !status; left -= chunk.length)
    await Promise.race([
      answered,
      new Promise((resolve) => outgoing.write(chunk.subarray(0, left), () => setImmediate(resolve))),
    ]);
  outgoing.end();
  await answered;
  outgoing.destroy();
  return status;
}

const imageUrl = async (sizeBytes) =>
  portico.admin("POST", "/assets/upload-url", {
    kind: "theme_logo",
    fileName: "a.png",
    contentType: "image/png",
    sizeBytes,
  });
const image = new URL(dataOf(await imageUrl(2 * MIB)).uploadUrl, portico.url);

describe.each([
  ["POST", "/api/oidc/token", 64 * KIB, FORM],
  ["POST", "/api/oidc/authorize", 64 * KIB, FORM],
  ["POST", "/api/oidc/userinfo", 64 * KIB, FORM],
  ["POST", "/api/oidc/register", 64 * KIB, JSON_BODY],
  ["POST", "/api/auth/sign-in/email", 64 * KIB, JSON_BODY],
  ["POST", "/api/auth/change-password", 64 * KIB, JSON_BODY],
  ["POST", "/login/submit", 64 * KIB, FORM],
  ["POST", "/api/admin/users", MIB, AS_ADMIN],
  ["POST", "/scim/v2/Users", MIB, AS_ADMIN],
  ["POST", "/saml/any/acs", MIB, FORM],
  ["PUT", image.pathname + image.search, 2 * MIB, { "content-type": "image/png" }],
])("a body's limit", (method, path, limit, headers) => {
  test(`${path.replace(image.pathname + image.search, "an image")} takes ${limit} bytes and no more, declared or chunked`, async () => {
    expect(await upload(method, path, { ...headers, "content-length": limit + 1 }, 0)).toBe(413);
    expect(await upload(method, path, headers, limit + 1)).toBe(413);
    expect([413, 500]).not.toContain(await upload(method, path, headers, limit));
  });
});

test("an import takes 200 MiB, which never are in memory", async () => {
  const path = "/api/admin/users/import";
  expect(await upload("POST", path, { ...AS_ADMIN, "content-length": 200 * MIB + 1 }, 0)).toBe(413);
  expect(await upload("POST", path, AS_ADMIN, 200 * MIB + 1)).toBe(413);
});

test("no other route, and no page, waits for the end of a chunked body that is past every limit", async () => {
  const routes = ROUTES.filter(
    ({ path, methods }) => methods.includes("POST") && !/^\/api\/(admin|auth)\//.test(path),
  );
  for (const path of [
    ...routes.map((route) => route.path.replace(/\[+.*?\]+/g, "any")),
    "/login",
    "/nowhere",
  ]) {
    const outgoing = request(portico.url + path, {
      method: "POST",
      headers: { ...FORM, connection: "keep-alive" },
      agent: false,
    });
    // It is never ended, so only a server that stops reading can answer.
    outgoing.on("error", () => undefined).write(Buffer.alloc(MIB + 1, " "));
    const [response] = await once(outgoing, "response", { signal: AbortSignal.timeout(30_000) }).catch(() => [
      {},
    ]);
    outgoing.destroy();
    expect(response.statusCode, path).toBeLessThan(500);
  }
});

describe("within a body", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  const zeros = (length) => JSON.stringify(Array(length).fill(0));
  async function post(path, body, headers = AS_ADMIN) {
    const response = await fetch(portico.url + path, { method: "POST", body, headers, redirect: "manual" });
    return `${response.status} ${await response.text()}`;
  }
  const admin = (path, body) => post(`/api/admin${path}`, JSON.stringify(body));
  const importing = (file) => post("/api/admin/users/import?dryRun=true", file);
  const toScim = (path, body) => post(`/scim/v2${path}`, JSON.stringify(body));
  const metadata = (metadataXml) => admin("/providers", { type: "saml", name: "Corp", metadataXml });
  const details = (authorization_details) =>
    post(
      "/api/oidc/token",
      new URLSearchParams({ grant_type: "client_credentials", authorization_details }),
      {
        authorization: flow.basic(world.clients.id, world.clients.secret),
      },
    );
  const list = (length, make) => Array.from({ length }, (_, index) => make(index));
  const emails = (count, padding = "") =>
    list(count, (index) => ({ value: `a${index}@example.com`, display: padding }));

  test.each([
    ["JSON half a million levels deep", () => post("/api/admin/users", nested(MIB / 2)), /^400 .*32 levels/],
    ["the same at SCIM", () => post("/scim/v2/Users", nested(MIB / 2)), /^400 .*32 levels/],
    [
      "the same at sign-in",
      () => post("/api/auth/sign-in/email", nested(32 * KIB), JSON_BODY),
      /^400 .*32 levels/,
    ],
    ["the same in an import", () => importing(`[{"email":${nested(MIB)}}]`), /^400 .*32 levels/],
    [
      "a list of empty members",
      () => admin("/groups", { name: "A", members: list(340_000, () => ({})) }),
      /^400 .*"members: Must be at most 1000 entries."/,
    ],
    [
      "unknown fields, of which 20 are named",
      () => admin("/groups", { name: "A", ...Object.fromEntries(list(80_000, (index) => [`f${index}`, 0])) }),
      /^400 .*"f19":\{[^{]*$/,
    ],
    [
      "wrong parameters for a provider, which are refused unread",
      () =>
        admin("/providers", {
          type: "google",
          authorizationParams: Object.fromEntries(list(80_000, (index) => [`p${index}`, 0])),
        }),
      /^400 .*"authorizationParams: Must be at most 20 entries."/,
    ],
    [
      "wrong grant types at registration, of which the first is named",
      () =>
        post(
          "/api/oidc/register",
          `{"redirect_uris":["${flow.CALLBACK}"],"grant_types":${zeros(32_000)}}`,
          JSON_BODY,
        ),
      /^400 .*"grant_types.0: Must be text."/,
    ],
    ...["groups", "entitlements"].map((field) => [
      `wrong ${field} in an import, of which the first is named`,
      () => importing(`[{"email":"a@example.com","${field}":${zeros(500_000)}}]`),
      new RegExp(`^200 .*"failed":1.*"${field}.0: Must be text."`),
    ]),
    [
      "wrong attributes in an import, which are passed over",
      () => importing(`[{"email":"a@example.com","attributes":{"locale":${zeros(500_000)}}}]`),
      /^200 .*"created":1/,
    ],
    [
      "a CSV row of 64 KiB",
      () => importing(`email,name\na@example.com,"${"x".repeat(4 * MIB)}`),
      /^400 .*64 KiB/,
    ],
    [
      "a password of 1,024 characters",
      () => admin("/users", { email: "a@example.com", password: "xy".repeat(513) }),
      /^400 .*"password"/,
    ],
    ["an image of 2 MiB", async () => JSON.stringify(await imageUrl(2 * MIB + 1)), /"status":400.*2 MiB/],
    ["SAML metadata of 256 KiB", () => metadata("x".repeat(256 * KIB + 1)), /^400 .*262144/],
    ["SAML metadata of many tags", () => metadata(`<a>${"<b/>".repeat(60_000)}</a>`), /^400 .*too large/],
    [
      "SAML metadata of many levels",
      () => metadata("<a>".repeat(4000) + "</a>".repeat(4000)),
      /^400 .*too deeply/,
    ],
    [
      "a SCIM filter of 2,000 characters",
      () => toScim("/Users/.search", { filter: "(".repeat(500_000) }),
      /^400 .*2000/,
    ],
    [
      "a SCIM list of 100 values",
      () => toScim("/Users", { userName: "a", emails: emails(101) }),
      /^400 .*100/,
    ],
    [
      "a SCIM user of 32 KiB",
      () => toScim("/Users", { userName: "a", emails: emails(50, "x".repeat(900)) }),
      /^400 .*32/,
    ],
    [
      "10 authorization details",
      () => details(JSON.stringify(list(11, () => ({ type: "ticket" })))),
      /^400 .*1 to 10/,
    ],
    ["authorization details of 4,096 characters", () => details(nested(2049)), /^400 .*4096/],
    [
      "authorization details of 8 levels",
      () => details(`[{"type":"ticket","a":${nested(7)}}]`),
      /^400 .*JSON array/,
    ],
  ])("%s", async (_, send, refusal) => {
    expect(await send()).toMatch(refusal);
  });

  test("a SCIM PATCH of 1,000 operations", async () => {
    const { id } = await scim.create("/Users", { userName: "patched" });
    const { status, body } = await scim.patch(
      `/Users/${id}`,
      ...list(1001, () => ({ op: "remove", path: "title" })),
    );
    expect([status, body.scimType]).toEqual([400, "tooMany"]);
  });
});

// zod refuses a list that is over its maximum before it looks at an entry.
test("every list that a declared endpoint takes has a maximum", async () => {
  const { paths } = await (await fetch(`${portico.url}/api/openapi.json`)).json();
  const listsIn = (schema, place) =>
    Object.entries(schema ?? {})
      .flatMap(([name, part]) => (typeof part === "object" ? listsIn(part, `${place} ${name}`) : []))
      .concat(schema?.type === "array" ? { place, max: schema.maxItems } : []);
  const lists = Object.entries(paths).flatMap(([path, item]) =>
    Object.values(item).flatMap(({ requestBody }) => listsIn(requestBody, path)),
  );
  expect(lists.length).toBeGreaterThan(50);
  expect(lists.filter(({ max }) => !(max <= 1000))).toEqual([]);
});

test("headers of more than 16 KiB get 431", async () => {
  expect((await new Agent(portico).fetch(`/login?a=${"x".repeat(17 * KIB)}`)).status).toBe(431);
});

test("a manifest of more than 8 MiB is refused", async () => {
  const { code, stderr } = await portico.run(["apply", portico.write("large.yaml", "#".repeat(8 * MIB + 1))]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("8 MiB")]);
});

test.each([
  ["CSV", `email\nfirst@example.com\n${"a\n".repeat(1_000_000)}`],
  ["JSON", `[{"email":"first@example.com"}${",{}".repeat(1_000_000)}]`],
])("an import of more than 1,000,000 users in %s is refused before a row is checked", async (_, content) => {
  const { code, stdout, stderr } = await portico.run(["users", "import", portico.write("many", content)]);
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining("1,000,000")]);
  expect(await portico.sql("SELECT FROM users WHERE email = 'first@example.com'")).toEqual([]);
});

test("after all that, it still signs people in", async () => {
  expect(await flow.tokensFor(await flow.signedInAgent(portico), world.clients)).toHaveProperty("id_token");
});
