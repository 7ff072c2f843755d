import { decodeJwt, importJWK, SignJWT } from "jose";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dataOf, visitor } from "../support/accounts.js";
import { expectRefusal } from "../support/binding.js";
import { BILLING, exchange, TICKETS } from "../support/delegation.js";
import * as flow from "../support/flows.js";
import { httpServer } from "../support/http-server.js";
import { browserWith, installFor, loadFixture, readFixture, withAddress } from "../support/releases.js";
import { openSamlProvider, postAnswer, requestIn } from "../support/saml-provider.js";
import { ENTERPRISE, scimClient } from "../support/scim.js";
import { standInDirectory } from "../support/stand-in-directory.js";

const GRANT_TYPE = "urn:ietf:params:oauth:grant-type";

describe("after an upgrade from the directories' schema", () => {
  const fixture = readFixture("20261220220000_directories.json");
  const { held } = fixture;
  const publicJwk = { ...held.privateJwk, d: undefined };
  const showingCertificate = { "client-cert": held.certificate.der };
  let portico, site, directory;

  const claimsOf = ({ status, body }) => {
    expect(status, JSON.stringify(body)).toBe(200);
    return decodeJwt(body.access_token);
  };
  const refresh = (client, refresh_token, headers) =>
    flow.token(portico, client, { grant_type: "refresh_token", refresh_token }, headers);
  const memberBrowser = async (headers = held.member.place) =>
    Object.assign(await browserWith(portico, held.member.cookies), { headers });

  /** One key serves the clients and the trusted issuers. */
  const sign = async (claims, header) =>
    new SignJWT({ jti: flow.random(), ...claims })
      .setProtectedHeader({ alg: "ES256", ...header })
      .setIssuedAt()
      .setExpirationTime("2m")
      .sign(await importJWK(held.privateJwk, "ES256"));
  const proof = async () => ({
    dpop: await sign(
      { htm: "POST", htu: `${portico.issuer}/api/oidc/token` },
      { typ: "dpop+jwt", jwk: publicJwk },
    ),
  });

  beforeAll(async () => {
    site = await httpServer((_, response) => response.end(JSON.stringify({ keys: [publicJwk] })));
    directory = await standInDirectory(held.ldap.password, held.ldap.entry);
    let moved = withAddress(fixture, "providers", held.ldap.url, directory.url);
    for (const table of ["clients", "trusted_issuers"])
      moved = withAddress(moved, table, held.siteOrigin, site.origin);
    portico = await installFor(fixture);
    await loadFixture(portico, moved);
    // Not in the fixture's own variables, so that no other test calls the ports that the stand-ins once had.
    await portico.start({ PORTICO_ALLOW_OUTBOUND: "127.0.0.1/32" });
  });
  afterAll(() => {
    site.close();
    directory.close();
    return portico.remove();
  });

  // First, since a pushed request lasts 90 seconds.
  test("a pushed request gives a code, and its client keeps its requirements", async () => {
    const { client, requestUri, redemption } = held.bank;
    const agent = await memberBrowser();
    const query = new URLSearchParams({ client_id: client.id, request_uri: requestUri });
    const { code } = (await agent.open(`/api/oidc/authorize?${query}`)).params;
    const authentication = {
      client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
      client_assertion: await sign({ iss: client.id, sub: client.id, aud: portico.issuer }),
    };
    const answer = await flow.token(
      portico,
      client,
      { ...redemption, code, ...authentication },
      await proof(),
    );
    expect(claimsOf(answer)).toMatchObject({ sub: held.member.id, authorization_details: held.details });
    expect(dataOf(await portico.admin("GET", `/clients/${client.id}`))).toMatchObject({
      requirePar: true,
      requireSignedRequest: true,
      requireDpop: true,
      requireAuthorizationDetails: true,
    });
  });

  // A rule admits this app's people from one country, so the refresh also needs the grant's record of it.
  test("a grant keeps its APIs and its authorization details", async () => {
    expect(claimsOf(await refresh(held.app.client, held.app.refreshToken))).toMatchObject({
      aud: [TICKETS, BILLING],
      authorization_details: held.details,
    });
  });

  test("an API's server authenticates by its authority's certificate, and introspects a scoped key", async () => {
    const params = { client_id: held.apiServer.id, token: held.apiKey };
    const { body } = await flow.postForm(portico, "/api/oidc/token/introspect", params, showingCertificate);
    expect(body).toMatchObject({ active: true, scope: "tickets:read" });
  });

  test("a consent to an API gives a code unasked, and an agent gets only what the person authorized", async () => {
    const asked = { scope: "tickets:read tickets:write", resource: TICKETS, prompt: "none" };
    const { access_token } = await flow.tokensFor(await memberBrowser(), held.app.client, asked);
    expect(claimsOf(await exchange(portico, held.firstAgent.client, access_token)).scope).toBe(
      "tickets:read",
    );
  });

  test("a delegation through two agents is refreshed, and ends when the person withdraws the first", async () => {
    const [first, { client, refreshToken }] = [held.firstAgent.client, held.secondAgent];
    const answer = await refresh(client, refreshToken, showingCertificate);
    expect(claimsOf(answer)).toMatchObject({
      sub: held.member.id,
      aud: TICKETS,
      act: { sub: client.id, act: { sub: first.id } },
    });
    dataOf(await (await memberBrowser()).auth(`DELETE agent-authorizations/${first.id}`));
    const late = await refresh(client, answer.body.refresh_token, showingCertificate);
    await expectRefusal(portico, late, "invalid_grant", "grant_ended");
  });

  test("a grant stays bound to its certificate", async () => {
    const { client, refreshToken } = held.kiosk;
    const showingAnother = { "client-cert": encodeURIComponent(held.saml.key.cert) };
    await expectRefusal(
      portico,
      await refresh(client, refreshToken, showingAnother),
      "invalid_grant",
      "certificate_differs",
    );
    expect(claimsOf(await refresh(client, refreshToken, showingCertificate)).cnf).toEqual({
      "x5t#S256": held.certificate.thumbprint,
    });
  });

  test("a grant stays bound to its DPoP key, and its token from before the binding ends it", async () => {
    const { client, boundRefreshToken, bearerRefreshToken } = held.tv;
    expect((await refresh(client, boundRefreshToken)).body.error).toBe("invalid_grant");
    const { body } = await refresh(client, boundRefreshToken, await proof());
    expect(body.token_type).toBe("DPoP");

    expect((await refresh(client, bearerRefreshToken)).body.error).toBe("invalid_grant");
    await expectRefusal(
      portico,
      await refresh(client, body.refresh_token, await proof()),
      "invalid_grant",
      "grant_ended",
    );
  });

  test("a device that was allowed gets its tokens, and one that was waiting can be allowed", async () => {
    const { client, allowedDeviceCode, pending } = held.tv;
    const agent = await memberBrowser();
    await agent.submit(await agent.post("/device/submit", { user_code: pending.userCode }), {
      answer: "allow",
    });
    for (const device_code of [allowedDeviceCode, pending.deviceCode]) {
      const answer = await flow.token(portico, client, {
        grant_type: `${GRANT_TYPE}:device_code`,
        device_code,
      });
      expect(claimsOf(answer).sub).toBe(held.member.id);
    }
  });

  test("self-registered clients reach the API that is open to them, and one reads its registration", async () => {
    const { client, registrationToken } = held.registered;
    const byDocument = { id: `${site.origin}/client.json`, redirectUris: [flow.CALLBACK] };
    const agent = await memberBrowser();
    for (const each of [client, byDocument]) {
      const { path, redemption } = flow.authorization(each, { scope: "tickets:read", resource: TICKETS });
      const { code } = (await agent.submit(await agent.open(path), { answer: "allow" })).params;
      const answer = await flow.token(portico, each, { ...redemption, code });
      expect(claimsOf(answer)).toMatchObject({ client_id: each.id, aud: TICKETS });
    }
    const headers = { authorization: `Bearer ${registrationToken}` };
    expect(
      await (await fetch(`${portico.url}/api/oidc/register/${client.id}`, { headers })).json(),
    ).toMatchObject({
      client_name: "Assistant",
      token_endpoint_auth_method: "client_secret_basic",
    });
  });

  test("trusted issuers keep their keys, roles and resources", async () => {
    async function trade(iss, resource) {
      const assertion = await sign({ iss, sub: "job", aud: portico.issuer });
      const params = { grant_type: `${GRANT_TYPE}:jwt-bearer`, assertion, resource };
      return claimsOf(await flow.postForm(portico, "/api/oidc/token", params));
    }
    expect((await trade("https://ci.example")).permissions).toEqual(["users:read"]);
    expect((await trade("https://ci.example", TICKETS)).aud).toBe(TICKETS);
    expect((await trade("https://partner.example")).group_permissions.acme).toContain("org:notes:read");
  });

  test("access rules still decide", async () => {
    const abroad = await memberBrowser({ ...held.member.place, "x-country": "FR" });
    const { path } = flow.authorization(held.app.client, { scope: "openid" });
    expect((await abroad.open(path)).params.error).toBe("access_denied");

    async function effectAt(address) {
      const asked = { userId: held.scim.userId, clientId: held.client.id, address, country: "FR" };
      return dataOf(await portico.admin("POST", "/access-rules/simulate", asked)).effect;
    }
    expect([await effectAt("198.51.100.7"), await effectAt("198.51.100.1")]).toEqual([
      "require_mfa",
      "allow",
    ]);
  });

  test("a SCIM directory finds its user and its group by its own names, and changes the user", async () => {
    const [scim, { userId, groupId }] = [scimClient(portico, held.scim.key), held.scim];
    expect((await scim.find("/Users", 'userName eq "corp\\\\bo"')).Resources).toMatchObject([
      { id: userId, userName: "CORP\\Bo", externalId: "staff-7", [ENTERPRISE]: { department: "Ops" } },
    ]);
    expect((await scim.find("/Groups", 'externalId eq "group-3"')).Resources).toMatchObject([
      { id: groupId, members: [{ value: userId }] },
    ]);
    await scim.patch(`/Users/${userId}`, { op: "replace", path: "title", value: "Director" });
    expect(await scim.get(`/Users/${userId}`)).toMatchObject({
      title: "Director",
      name: { familyName: "Li" },
    });
  });

  // Here and in the next test the address is new, so only the stored link can find the account.
  test("a domain leads to its SAML provider, whose NameID finds its account", async () => {
    const { key, entityId, ssoUrl, person, userId } = held.saml;
    const [idp, agent] = [Object.assign(await openSamlProvider(key), { entityId }), visitor(portico)];
    const arrival = await agent.submit(await agent.open("/login"), { email: person.email, password: "" });
    expect(arrival.location).toContain(ssoUrl);
    const request = requestIn(arrival);
    await postAnswer(agent, request, idp.answer(request, { ...person, email: "renamed@corp.example" }));
    expect(dataOf(await agent.auth("GET me")).id).toBe(userId);
    expect(dataOf(await agent.auth("GET me/groups"))).toMatchObject([{ slug: "acme" }]);
  });

  test("an LDAP directory is searched with its stored password, and its entry finds its account", async () => {
    const { entry, password, userId } = held.ldap;
    entry.mail = "renamed@plant.example";
    const agent = visitor(portico);
    dataOf(await agent.signIn({ email: entry.sAMAccountName, password }));
    expect(dataOf(await agent.auth("GET me")).id).toBe(userId);
  });
});
