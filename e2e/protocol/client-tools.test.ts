import { decodeJwt, decodeProtectedHeader, importPKCS8, SignJWT } from "jose";
import { expect, test } from "vitest";
import { dataOf, person, personWithTotp, visitor } from "../support/accounts.js";
import { expectStatus, newGroup, staff } from "../support/admins.js";
import * as flow from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const admin = portico.admin.bind(portico);
const GRANT = { grant_type: "client_credentials" };

/** Whether the secret or the private key in an answer of the admin API gets a token. */
async function works({ id, secret, clientAssertionPrivateKey }) {
  if (secret) return (await flow.token(portico, { id, secret }, GRANT)).status === 200;
  const assertion = await new SignJWT({ iss: id, sub: id, aud: portico.issuer, jti: flow.random() })
    .setProtectedHeader({ alg: "ES256" })
    .setExpirationTime("1m")
    .sign(await importPKCS8(clientAssertionPrivateKey, "ES256"));
  const type = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
  const params = { ...GRANT, client_assertion_type: type, client_assertion: assertion };
  return (await flow.postForm(portico, "/api/oidc/token", params)).status === 200;
}
const working = (...credentials) => Promise.all(credentials.map(works));
const rotate = async ({ id }, what, overlap) =>
  dataOf(await admin("POST", `/clients/${id}/rotate-${what}`, { overlap }));

test("the overview counts sign-ins, people and incidents", async () => {
  const [user, client] = [await person(portico), await flow.newClient(portico)];
  await personWithTotp(portico);
  await flow.newUser(portico);
  await visitor(portico).signIn({ ...user, password: "not the right password" });
  const code = await flow.codeFor(user.agent, client);
  for (const status of [200, 400]) expect((await flow.token(portico, client, code)).status).toBe(status);

  const { signIns, ...figures } = dataOf(await admin("GET", "/overview?days=7"));
  const total = (name) => signIns.reduce((sum, day) => sum + day[name], 0);
  expect([signIns.length, total("succeeded"), total("failed")]).toEqual([7, 2, 1]);
  expect(figures).toEqual({ users: 3, activeUsers: 2, usersWithMfa: 1, openIncidents: 1 });

  const [incident] = dataOf(await admin("GET", "/incidents?status=open"));
  expect(incident).toMatchObject({ type: "authorization_code_replay", userId: user.id, clientId: client.id });
  dataOf(await admin("POST", `/incidents/${incident.id}/acknowledge`));
  expect((await admin("GET", "/overview")).data.openIncidents).toBe(0);
  expect((await admin("GET", "/incidents?status=acknowledged")).data).toMatchObject([{ id: incident.id }]);
});

test("a replaced secret or key works until its overlap ends, and only the latest one", async () => {
  const first = await flow.newService(portico);
  const second = await rotate(first, "secret", 3600);
  expect(await working(first, second)).toEqual([true, true]);
  const key = await rotate(first, "key", 3600);
  expect(await working(first, second, key)).toEqual([false, true, true]);
  const nextKey = await rotate(first, "key", 3600);
  expect(await working(second, key, nextKey)).toEqual([false, true, true]);
  expect(JSON.stringify(await portico.sql("SELECT jwks FROM clients"))).not.toContain('"d"');
  dataOf(await admin("DELETE", `/clients/${first.id}/overlap`));
  expect(await working(key, nextKey)).toEqual([false, true]);

  const brief = await flow.newService(portico);
  const lasting = await rotate(brief, "secret", 1);
  await expect.poll(() => works(brief), { interval: 400 }).toBe(false);
  const leaked = await rotate(brief, "secret", 3600);
  const chosen = dataOf(await admin("PUT", `/clients/${brief.id}`, { secret: flow.random() }));
  expect(await working(lasting, leaked, chosen)).toEqual([false, false, true]);
});

test("the preview has the claims of real tokens", async () => {
  const user = await person(portico, { entitlements: ["pro"], username: "previewed" });
  const group = await newGroup(portico, { members: [{ userId: user.id, role: "manager" }] });
  const allowedScopes = ["openid", "profile", "email", "groups", "roles", "entitlements"];
  const client = await flow.newClient(portico, {
    allowedScopes,
    subjectType: "pairwise",
    allowedGroups: [group.slug],
  });
  const path = (id) => `/clients/${client.id}/token-preview?userId=${id}`;
  const preview = dataOf(await admin("GET", path(user.id)));
  const tokens = await flow.tokensFor(user.agent, client, { scope: preview.scope });

  const ofTheMoment = ["iat", "exp", "auth_time", "jti", "gid", "sid", "at_hash"];
  const steady = (claims) =>
    Object.fromEntries(
      Object.entries(claims).map(([name, value]) => [name, ofTheMoment.includes(name) || value]),
    );
  expect(preview.refusal).toBe(null);
  expect(steady(preview.idToken)).toEqual(steady(decodeJwt(tokens.id_token)));
  expect(steady(preview.accessToken)).toEqual(steady(decodeJwt(tokens.access_token)));
  expect(preview.userinfo).toEqual((await flow.userinfo(portico, tokens.access_token)).body);

  expect((await admin("GET", path((await flow.newUser(portico)).id))).data.refusal).toContain("groups");
  await expectStatus(admin, 400, [["GET", `${path(user.id)}&scope=phone`]]);
  await expectStatus((await staff(portico, ["clients:write"])).admin, 403, [["GET", path(user.id)]]);
});

test("failed requests are listed with their private reason, and without secrets", async () => {
  const [client, agent] = [await flow.newClient(portico), (await person(portico)).agent];
  const wrongSecret = flow.random();
  const refused = await flow.token(portico, { ...client, secret: wrongSecret }, GRANT);
  await flow.refresh(portico, client, wrongSecret);
  await agent.open(flow.authorization(client, { scope: "openid other" }).path);
  await agent.open(flow.authorization(client, { redirect_uri: "https://app.example/other" }).path);

  const failures = async () => dataOf(await admin("GET", `/clients/${client.id}/failures`));
  await expect.poll(failures, { timeout: 5000 }).toHaveLength(4);
  expect(await failures()).toEqual(
    expect.arrayContaining(
      [
        { reason: "secret_wrong", path: "/api/oidc/token", requestId: refused.headers.get("x-request-id") },
        { reason: "refresh_token_unknown" },
        { code: "invalid_scope", path: "/api/oidc/authorize" },
        { description: expect.stringContaining("https://app.example/other") },
      ].map((failure) => expect.objectContaining(failure)),
    ),
  );
  expect(JSON.stringify(await failures())).not.toContain(wrongSecret);
});

test("a new signing key takes over, and the old one's tokens last until it is withdrawn", async () => {
  const service = await flow.newService(portico);
  const signer = async () => decodeProtectedHeader(await flow.serviceToken(portico, service)).kid;
  const published = async () =>
    (await (await fetch(`${portico.url}/api/oidc/jwks`)).json()).keys.map(({ kid }) => kid);
  const [token, old] = [await flow.serviceToken(portico, service), await signer()];

  const upcoming = dataOf(await admin("POST", "/signing-keys/generate", { delay: 3600 }));
  expect([upcoming.status, await signer()]).toEqual(["upcoming", old]);
  expect(await published()).toContain(upcoming.kid);
  await expectStatus(admin, 409, [["DELETE", `/signing-keys/${old}`]]);

  const { kid } = dataOf(await admin("POST", "/signing-keys/generate"));
  expect([await signer(), await flow.isActive(portico, service, token)]).toEqual([kid, true]);
  dataOf(await admin("DELETE", `/signing-keys/${old}`));
  expect(await flow.isActive(portico, service, token)).toBe(false);
  expect((await published()).filter((each) => [old, upcoming.kid, kid].includes(each))).toEqual([kid]);
});
