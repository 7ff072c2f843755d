import { exportJWK, generateKeyPair } from "jose";
import { describe, expect, test } from "vitest";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const { newClient, newService, newUser, signedInAgent } = flow;
const portico = await servePortico();
const owner = await newUser(portico, { role: "owner" });

describe("who may call", () => {
  test("a client acts with the role that it has at the time", async () => {
    const service = await newService(portico, { allowedScopes: ["admin"], role: "admin" });
    const token = await flow.serviceToken(portico, service, "admin");
    expect((await portico.admin("GET", "/users", undefined, token)).status).toBe(200);
    await portico.admin("PUT", `/clients/${service.id}`, { role: null });
    expect((await portico.admin("GET", "/users", undefined, token)).status).toBe(403);
    await portico.admin("DELETE", `/clients/${service.id}`);
    expect((await portico.admin("GET", "/users", undefined, token)).status).toBe(401);
  });

  test("a console session changes things only from the issuer's origin", async () => {
    const agent = await signedInAgent(portico, owner);
    const rename = (headers) =>
      agent.json("PUT", `/api/admin/users/${owner.id}`, { name: "Renamed" }, headers);
    const attempts = [{}, { origin: "https://other.example" }, { "sec-fetch-site": "same-origin" }];
    expect((await Promise.all(attempts.map(rename))).map(({ status }) => status)).toEqual([403, 403, 200]);
  });

  test("an admin can neither make nor take over an owner, as a user or as a client", async () => {
    const admin = await newUser(portico, { role: "admin" });
    const agent = await signedInAgent(portico, admin);
    const ownersClient = await newService(portico, { role: "owner" });
    for (const [method, path, body] of [
      ["POST", "/users", { email: "new-owner@example.com", role: "owner" }],
      ["PUT", `/users/${admin.id}`, { role: "owner" }],
      ["PUT", `/users/${owner.id}`, { email: "mine@example.com" }],
      ["POST", `/users/${owner.id}/password`, { generatePassword: true }],
      ["DELETE", `/users/${owner.id}`],
      ["POST", "/clients", { name: "Mine", grantTypes: ["client_credentials"], role: "owner" }],
      ["PUT", `/clients/${(await newService(portico)).id}`, { role: "owner" }],
      ["PUT", `/clients/${ownersClient.id}`, { secret: "a secret that I know" }],
      ["POST", `/clients/${ownersClient.id}/rotate-secret`],
    ]) {
      expect((await agent.json(method, `/api/admin${path}`, body)).status, `${method} ${path}`).toBe(403);
    }
    expect(
      (await agent.json("POST", "/api/admin/users", { email: "peer@example.com", role: "admin" })).status,
    ).toBe(201);
  });
});

describe("users", () => {
  test("are created, read, changed and deleted, each with an audit entry", async () => {
    const { id, email } = await newUser(portico);
    const { data } = await portico.admin("GET", `/users/${id}`);
    expect(JSON.stringify(data)).not.toMatch(/argon2|passwordHash|epoch|tenantId/);
    expect((await portico.admin("PUT", `/users/${id}`, data)).data).toEqual(data);
    expect(
      (await portico.admin("PUT", `/users/${id}`, { email: `new-${email}`, name: "" })).data,
    ).toMatchObject({ emailVerified: false, name: null });
    expect((await portico.admin("DELETE", `/users/${id}`)).status).toBe(200);
    expect((await portico.admin("GET", `/users/${id}`)).status).toBe(404);
    expect((await newUser(portico, { email: `new-${email}` })).id).not.toBe(id);

    const entries = await portico.sql(
      `SELECT action, "actorType" FROM audit_entries WHERE "targetId" = $1 ORDER BY id`,
      [id],
    );
    expect(entries).toEqual(
      ["user.created", "user.updated", "user.deleted"].map((action) => ({
        action,
        actorType: "admin_token",
      })),
    );
  });

  test("a change whose audit entry cannot be written does not happen", async () => {
    await portico.sql(
      `ALTER TABLE audit_entries ADD CONSTRAINT broken CHECK (action <> 'user.created') NOT VALID`,
    );
    const answer = await portico.admin("POST", "/users", { email: "unaudited@example.com" });
    await portico.sql("ALTER TABLE audit_entries DROP CONSTRAINT broken");
    expect(answer.error).toMatchObject({ status: 500, code: "internal_error" });
    expect((await portico.admin("GET", "/users?search=unaudited")).data).toEqual([]);
  });

  test("bad input is reported by field", async () => {
    const { error } = await portico.admin("POST", "/users", {
      email: "nope",
      password: "short",
      phone: "12",
      nmae: "x",
    });
    expect(error).toMatchObject({
      code: "validation_error",
      status: 400,
      fields: {
        email: { code: "invalid_format" },
        password: { code: "password_too_short" },
        phone: {},
        nmae: { code: "unknown_field" },
      },
    });
    expect(
      (await portico.admin("POST", "/users", { email: "a@example.com", role: "king" })).error.fields,
    ).toHaveProperty("role");
    expect((await portico.admin("GET", "/users?pageSize=101")).status).toBe(400);
    expect((await portico.admin("GET", "/users/not-a-uuid")).status).toBe(404);
  });

  test("of parallel creations of one address, one succeeds", async () => {
    const answers = await flow.times(6, () =>
      portico.admin("POST", "/users", { email: " Twin@example.com" }),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409]);
    expect(answers.find(({ error }) => error).error.details.existingUser.id).toBe(
      answers.find(({ data }) => data).data.id,
    );
  });

  test("the list pages, searches and filters, and a search is plain text", async () => {
    await flow.times(5, (index) =>
      portico.admin("POST", "/users", {
        email: `l${index}@list.example`,
        name: index ? "Élan" : "100%",
        isActive: index > 1,
      }),
    );
    const { data, meta } = await portico.admin("GET", "/users?search=LIST.example&pageSize=2&page=2");
    expect(data).toHaveLength(2);
    expect(meta).toEqual({
      pagination: { page: 2, pageSize: 2, total: 5, totalPages: 3 },
      count: 2,
      hasMore: true,
    });
    const total = async (query) => (await portico.admin("GET", `/users?${query}`)).meta.pagination.total;
    expect([
      await total("search=%25"),
      await total("search=élan"),
      await total("search=list.example&status=inactive"),
      await total("role=owner"),
    ]).toEqual([1, 4, 2, 1]);
  });

  test("the last owner stays, even when two owners remove each other at once", async () => {
    for (const [method, body] of [["DELETE"], ["PUT", { role: "admin" }], ["PUT", { isActive: false }]]) {
      expect((await portico.admin(method, `/users/${owner.id}`, body)).error.code).toBe("last_owner");
    }
    const owners = [owner, await newUser(portico, { role: "owner" })];
    const answers = await flow.times(2, (index) =>
      portico.admin("PUT", `/users/${owners[index].id}`, { role: "member" }),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
  });
});

describe("clients", () => {
  test("have safe defaults, and show their secret once", async () => {
    const { secret, ...created } = await newClient(portico, { name: "Café Menu" });
    expect(created).toMatchObject({
      slug: "cafe-menu",
      clientType: "confidential",
      firstParty: true,
      requirePkce: true,
      subjectType: "public",
      hasSecret: true,
    });
    const { data } = await portico.admin("GET", `/clients/${created.id}`);
    expect([data, secret.length]).toEqual([created, 43]);
    expect((await portico.admin("PUT", `/clients/${created.id}`, data)).data).toEqual(created);
    expect((await portico.admin("GET", "/clients?search=café")).data).toEqual([created]);
  });

  test("a new secret, and being switched off, take effect at once", async () => {
    const service = await newService(portico);
    const status = async (client) =>
      (await flow.token(portico, client, { grant_type: "client_credentials" })).status;
    expect(await status(service)).toBe(200);
    const rotated = (await portico.admin("POST", `/clients/${service.id}/rotate-secret`)).data;
    expect([await status(service), await status(rotated)]).toEqual([401, 200]);
    await portico.admin("PUT", `/clients/${service.id}`, { isActive: false });
    expect(await status(rotated)).toBe(401);
  });

  test("one that turns public loses its secret, and gets a new one on the way back", async () => {
    const { id, secret } = await newClient(portico);
    expect((await portico.admin("PUT", `/clients/${id}`, { clientType: "public" })).data.hasSecret).toBe(
      false,
    );
    const { data } = await portico.admin("PUT", `/clients/${id}`, { clientType: "confidential" });
    expect([data.secret.length, data.secret === secret]).toEqual([43, false]);
  });

  test("an id with reserved characters works in the API and the console", async () => {
    const id = "urn:app/a%20b+c";
    await newClient(portico, { id, name: "Odd one" });
    expect((await portico.admin("GET", `/clients/${encodeURIComponent(id)}`)).data.id).toBe(id);
    const admin = await signedInAgent(portico, await newUser(portico, { role: "admin" }));
    expect((await admin.open(`/admin/clients/${encodeURIComponent(id)}`)).text).toContain("Odd one");
  });

  test("what cannot work is refused by field", async () => {
    const privateJwk = await exportJWK((await generateKeyPair("ES256", { extractable: true })).privateKey);
    for (const [fields, field] of [
      [{ redirectUris: [] }, "redirectUris"],
      [{ redirectUris: [flow.CALLBACK, "javascript:alert(1)"] }, "redirectUris.1"],
      [{ clientType: "public", requirePkce: false }, "requirePkce"],
      [{ clientType: "public", grantTypes: ["client_credentials"] }, "grantTypes"],
      [{ clientType: "public", secret: "a long enough secret" }, "secret"],
      [{ jwks: { keys: [privateJwk] } }, "jwks.keys.0"],
      [{ jwksUri: "http://app.example/jwks" }, "jwksUri"],
      [{ homeUrl: "javascript:alert(1)" }, "homeUrl"],
      [{ accessTokenTtl: 86_401 }, "accessTokenTtl"],
      [{ id: owner.id }, "id"],
      [{ id: "portico-demo" }, "id"],
      [{ slug: "cafe-menu" }, "slug"],
    ]) {
      const { error } = await portico.admin("POST", "/clients", {
        name: "Refused",
        redirectUris: [flow.CALLBACK],
        ...fields,
      });
      expect(Object.keys(error.fields)).toEqual([field]);
    }
    expect((await portico.admin("GET", "/clients?search=Refused")).data).toEqual([]);
  });
});
