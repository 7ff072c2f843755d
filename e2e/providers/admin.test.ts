import { expect, onTestFinished, test } from "vitest";
import { dataOf, visitor } from "../support/accounts.js";
import { addTenant, expectStatus, fieldsOf, newSlug, setUpTenant, staff } from "../support/admins.js";
import { newClient } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";
import { newProvider, openUpstream, UPSTREAM_CLIENT, upstreamPerson } from "../support/upstream.js";

const { portico } = await serveWithInbox();
const put = ({ id }, body) => portico.admin("PUT", `/providers/${id}`, body);
const checksOf = async ({ id }) =>
  dataOf(await portico.admin("POST", `/providers/${id}/test`)).checks.map(
    ({ name, status }) => `${name} ${status}`,
  );

test("the secret is stored encrypted and never shown, and what was read can be sent back", async () => {
  const provider = await newProvider(portico, { scopes: "openid  email" });
  const read = dataOf(await portico.admin("GET", `/providers/${provider.slug}`));
  expect(read).toMatchObject({
    hasSecret: true,
    scopes: ["openid", "email"],
    callbackUrl: `${portico.issuer}/oauth2/callback`,
    linkedAccounts: 0,
  });
  expect(dataOf(await put(provider, read)).updatedAt).toBe(read.updatedAt);
  const stored = [
    read,
    await portico.sql("SELECT * FROM providers"),
    await portico.sql("SELECT details FROM audit_entries"),
  ];
  expect(JSON.stringify(stored)).not.toContain(UPSTREAM_CLIENT.clientSecret);
});

test.each([
  ["issuerUri", { type: "oidc" }],
  ["issuerUri", { type: "oidc", issuerUri: "http://id.example" }],
  ["authorizationUrl,tokenUrl,userinfoUrl", { type: "oauth2" }],
  ["slug", { type: "github", slug: "password" }],
  ["slug", { type: "github", name: "Email" }],
  ["clientSecret", { type: "apple", teamId: "A123456789", keyId: "B123456789" }],
  ["upstreamLogout", { type: "github", upstreamLogout: true }],
  ["assumeEmailVerified", { type: "microsoft", assumeEmailVerified: true }],
  ["subjectClaim", { type: "microsoft", subjectClaim: "email" }],
  ["authorizationParams", { type: "google", authorizationParams: { redirect_uri: "x" } }],
  ["groupMappings.0.to", { type: "gitlab", groupMappings: [{ from: "a", to: "nowhere" }] }],
  ["roleMappings.0.to", { type: "gitlab", roleMappings: [{ from: "a", to: "owner" }] }],
])("a faulty provider is refused at %s", async (fields, body) => {
  expect(fieldsOf(await portico.admin("POST", "/providers", { ...UPSTREAM_CLIENT, ...body })).join()).toBe(
    fields,
  );
});

test("an issuer that answers wrongly is refused, and one that is silent is saved with its cause", async () => {
  const upstream = await openUpstream();
  onTestFinished(upstream.close);
  const create = (issuerUri) =>
    portico.admin("POST", "/providers", {
      type: "oidc",
      slug: newSlug(),
      issuerUri,
      isActive: false,
      ...UPSTREAM_CLIENT,
    });
  expect((await create(`${upstream.issuer}/.well-known/openid-configuration`)).status).toBe(201);
  expect((await create(`${upstream.issuer}/realm`)).error.fields.issuerUri.message).toContain("answered 404");
  upstream.metadata.issuer = "https://elsewhere.example";
  expect((await create(upstream.issuer)).error.fields.issuerUri.message).toContain("another issuer");
  upstream.close();
  expect(dataOf(await create(upstream.issuer)).discoveryError).toContain("ECONNREFUSED");
});

test("the connection test tells a wrong secret from a provider that is down", async () => {
  const provider = await newProvider(portico);
  expect(await checksOf(provider)).toEqual(["discovery passed", "keys passed", "credentials passed"]);
  await put(provider, { clientSecret: "wrong" });
  expect((await checksOf(provider))[2]).toBe("credentials failed");
  provider.upstream.close();
  expect(await checksOf(provider)).toEqual(["discovery failed"]);
  expect((await portico.admin("POST", `/providers/${provider.id}/refresh-discovery`)).status).toBe(502);
});

test("a provider with linked accounts moves to another issuer only if that is said to know the same people", async () => {
  const [provider, { upstream }] = [await newProvider(portico), await newProvider(portico)];
  await provider.signIn(visitor(portico), upstreamPerson());
  for (const change of [{ issuerUri: upstream.issuer }, { subjectClaim: "email" }])
    expect(fieldsOf(await put(provider, change))).toEqual(["keepLinkedAccounts"]);
  expect(fieldsOf(await put(provider, { slug: "another" }))).toEqual(["slug"]);
  expect((await put(provider, { issuerUri: upstream.issuer, keepLinkedAccounts: true })).status).toBe(200);
});

test("nobody gets through a provider what they could not take directly", async () => {
  const [provider, agent] = [await newProvider(portico), visitor(portico)];
  const path = `/providers/${provider.id}`;
  const [narrow, wide, admin] = [
    await staff(portico, ["providers:write"]),
    await staff(portico, ["providers:write", "users:write", "groups:write"]),
    await staff(portico, "admin"),
  ];
  await expectStatus((await staff(portico, ["users:write"])).admin, 403, [
    ["GET", path],
    ["POST", `${path}/test`],
  ]);
  await expectStatus(narrow.admin, 403, [
    ["PUT", path, { trustedDomains: ["example.com"] }],
    ["POST", "/providers", { type: "github", ...UPSTREAM_CLIENT }],
  ]);
  await expectStatus(wide.admin, 403, [["PUT", path, { roleMappings: [{ from: "a", to: "admin" }] }]]);

  await provider.signIn(agent, upstreamPerson());
  await portico.admin("PUT", `/users/${(await agent.auth("GET security-state")).data.user.id}`, {
    role: "owner",
  });
  await expectStatus(admin.admin, 403, [
    ["PUT", path, { tokenUrl: provider.upstream.issuer }],
    ["DELETE", path],
  ]);
  await expectStatus(narrow.admin, 200, [["PUT", path, { buttonText: "Staff" }]]);
});

test("a client's list is kept one provider at a time, and loses one that is deleted", async () => {
  const [first, second, client] = [
    await newProvider(portico),
    await newProvider(portico),
    await newClient(portico),
  ];
  const path = `/clients/${client.id}/providers`;
  const listed = async () => dataOf(await portico.admin("GET", path)).map(({ slug }) => slug);
  expect(await listed()).toEqual(expect.arrayContaining([first.slug, second.slug]));
  for (const { id } of [first, second]) dataOf(await portico.admin("POST", path, { providerId: id }));
  dataOf(await portico.admin("DELETE", `${path}/${second.id}`));
  expect(await listed()).toEqual([first.slug]);
  dataOf(await portico.admin("DELETE", `/providers/${first.id}`));
  expect(dataOf(await portico.admin("GET", `/clients/${client.id}`)).allowedProviders).toEqual([]);
  expect(
    fieldsOf(await portico.admin("PUT", `/clients/${client.id}`, { allowedProviders: [first.slug] })),
  ).toEqual(["allowedProviders.0"]);
});

test("a manifest makes a provider with its group and client, and the export holds no secret", async () => {
  const upstream = await openUpstream();
  onTestFinished(upstream.close);
  const manifest = {
    clients: [
      {
        id: "intranet",
        name: "Intranet",
        redirectUris: ["https://intranet.example/cb"],
        allowedProviders: ["staff"],
      },
    ],
    providers: [
      {
        type: "oidc",
        name: "Staff",
        issuerUri: upstream.issuer,
        ...UPSTREAM_CLIENT,
        groupMappings: [{ from: "eng", to: "engineers" }],
      },
    ],
    groups: [{ name: "Engineers" }],
  };
  expect(
    (await portico.run(["apply", portico.write("providers.json", JSON.stringify(manifest))])).stdout,
  ).toContain("create provider staff");
  const { stdout } = await portico.run(["export"]);
  expect(stdout).toContain("slug: staff");
  expect(stdout).not.toContain(UPSTREAM_CLIENT.clientSecret);
  const again = await portico.run(["apply", portico.write("export.yaml", stdout)]);
  expect([again.code, again.stdout]).toEqual([0, expect.not.stringContaining("provider")]);
  expect(await checksOf({ id: "staff" })).toContain("credentials passed");
});

// Last, since the host name matters from here on.
test("another tenant neither sees nor uses a provider", async () => {
  const provider = await newProvider(portico);
  const { acme, link } = await addTenant(portico);
  await setUpTenant(acme, link);
  await expectStatus(acme.admin, 404, [
    ["GET", `/providers/${provider.id}`],
    ["PUT", `/providers/${provider.id}`, { name: "x" }],
  ]);
  expect((await visitor(acme).open(`/oauth2/login?provider=${provider.slug}`)).status).toBe(404);
});
