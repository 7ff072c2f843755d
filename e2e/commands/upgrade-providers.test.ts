import { decodeJwt } from "jose";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dataOf } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { allSealed } from "../support/audit.js";
import { ageGrants, askBroker, connectionsOf } from "../support/broker.js";
import { newUser, refresh, serviceToken, tokensFor } from "../support/flows.js";
import { openReceiver } from "../support/receiver.js";
import { browserWith, installFor, loadFixture, readFixture, withAddress } from "../support/releases.js";
import { openUpstream, pressProvider } from "../support/upstream.js";

describe("after an upgrade from the providers' schema", () => {
  const fixture = readFixture("20261220190000_providers.json");
  const { held } = fixture;
  let portico, upstream;
  const get = async (path) => dataOf(await portico.admin("GET", path));
  const memberBrowser = () => browserWith(portico, held.member.cookies);
  const atGateway = () =>
    fetch(`${portico.url}/api/gateway/verify?client_id=${held.gateway.clientId}`, {
      headers: { cookie: held.gateway.cookie },
    });

  let offlineToken = held.thirdParty.refreshToken;
  async function refreshOffline() {
    const { status, body } = await refresh(portico, held.thirdParty.client, offlineToken);
    expect(status).toBe(200);
    offlineToken = body.refresh_token;
    return body;
  }

  beforeAll(async () => {
    upstream = await openUpstream();
    portico = await installFor(fixture);
    await loadFixture(portico, withAddress(fixture, "providers", held.provider.issuer, upstream.issuer));
    await portico.start();
  });
  afterAll(() => {
    upstream.close();
    return portico.remove();
  });

  test("an API key does what its role allows", async () => {
    expect((await portico.admin("GET", "/users", undefined, held.apiKey)).status).toBe(200);
    expect((await portico.admin("GET", "/clients", undefined, held.apiKey)).status).toBe(403);
  });

  test("a session and its consent give a third-party client a code, unasked", async () => {
    const asked = { scope: "openid email", prompt: "none" };
    const { id_token } = await tokensFor(await memberBrowser(), held.thirdParty.client, asked);
    expect(decodeJwt(id_token).sub).toBe(held.member.id);
  });

  test("a gateway ticket passes", async () => {
    expect((await atGateway()).status).toBe(200);
  });

  test("a client keeps its resources, its subject clients and its need for consent", async () => {
    expect(await get(`/clients/${held.service.id}`)).toMatchObject({
      allowedResources: ["https://api.example/"],
      allowedSubjectClients: [held.thirdParty.client.id],
      requireConsent: true,
    });
    expect(decodeJwt(await serviceToken(portico, held.service)).client_id).toBe(held.service.id);
  });

  test("a linked account signs in through its provider, and keeps its alias", async () => {
    const { id, account } = held.member;
    expect((await connectionsOf(portico, { id })).emailAliases).toEqual([account.email]);
    const agent = new Agent(portico);
    const sent = await pressProvider(agent, await agent.open("/login"), held.provider.slug);
    await agent.open(upstream.callbackFor(sent, { ...account, sid: "another" }));
    expect(dataOf(await agent.auth("GET security-state")).user.id).toBe(id);
  });

  test("a provider grant gives its token, and is refreshed", async () => {
    const { slug, accessToken, refreshToken } = held.provider;
    const { access_token } = await refreshOffline();
    const ask = async () =>
      dataOf(await askBroker(portico, access_token, slug, { requiredScopes: ["files"] }));
    expect((await ask()).accessToken).toBe(accessToken);

    upstream.refreshTokens.set(refreshToken, { scope: "openid email files" });
    await ageGrants(portico, held.member);
    expect((await ask()).accessToken).not.toBe(accessToken);
  });

  test("a webhook replays an old event and gets a new one, both signed with its secret", async () => {
    const [receiver, path] = [await openReceiver(), `/webhooks/${held.webhook.id}`];
    const emailIn = ({ body, headers }) => new Webhook(held.webhook.secret).verify(body, headers).data.email;
    dataOf(await portico.admin("PUT", path, { url: receiver.url }));
    const deliveries = await get(`${path}/deliveries`);
    expect(deliveries).toMatchObject([{ status: "delivered", attempts: 1, statusCode: 204 }]);

    dataOf(await portico.admin("POST", `${path}/deliveries/${deliveries[0].id}/replay`));
    expect(emailIn(await receiver.nth(1))).toBe("member@example.com");
    const { email } = await newUser(portico);
    expect(emailIn(await receiver.nth(2))).toBe(email);
    await expect
      .poll(() => get(`${path}/deliveries?status=delivered`))
      .toMatchObject([{ attempts: 1 }, { attempts: 2 }]);
  });

  test("the audit chain verifies, and goes on from its old seals", async () => {
    dataOf(await portico.admin("PUT", "/settings", { accessTokenTtl: 600 }));
    await allSealed(portico);
    const { code, stdout } = await portico.run(["audit", "verify"]);
    expect(code, stdout).toBe(0);
    expect(Number(/(\d+) sealed/.exec(stdout)[1])).toBeGreaterThan(fixture.tables.audit_entries.length);
  });

  // Last, since it ends the member's session.
  test("the provider's logout ends the session and its ticket, but not the offline refresh token", async () => {
    const agent = await memberBrowser();
    expect(await agent.isSignedIn()).toBe(true);
    const { backchannelLogoutUrl } = await get(`/providers/${held.provider.id}`);
    const events = { "http://schemas.openid.net/event/backchannel-logout": {} };
    const logout_token = await upstream.sign({ jti: "logout", events, sid: held.member.account.sid });
    const init = { method: "POST", body: new URLSearchParams({ logout_token }) };
    expect((await new Agent(portico).fetch(backchannelLogoutUrl, init)).status).toBe(200);

    expect(await agent.isSignedIn()).toBe(false);
    await expect.poll(async () => (await atGateway()).status).toBe(401);
    expect(decodeJwt((await refreshOffline()).id_token).sub).toBe(held.member.id);
  });
});
