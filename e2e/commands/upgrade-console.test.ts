import { decodeJwt } from "jose";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dataOf, totpCode } from "../support/accounts.js";
import { Agent } from "../support/agent.js";
import { authorization, PASSWORD, refresh } from "../support/flows.js";
import { browserWith, installFor, loadFixture, readFixture } from "../support/releases.js";

describe("after an upgrade from the console's schema", () => {
  const fixture = readFixture("20261220050000_console.json");
  const { held } = fixture;
  let portico;
  const get = async (path) => dataOf(await portico.admin("GET", path));

  beforeAll(async () => {
    portico = await installFor(fixture);
    await loadFixture(portico, fixture);
    await portico.start();
  });
  afterAll(() => portico.remove());

  test("an authenticator app and a recovery code each pass the second step", async () => {
    const { secret, recoveryCode } = held.member;
    for (const answer of [{ code: totpCode(secret, 1) }, { recoveryCode }]) {
      const agent = new Agent(portico);
      const { mfaToken } = dataOf(await agent.signIn(held.member));
      expect(dataOf(await agent.auth("mfa", { mfaToken, ...answer })).authenticated).toBe(true);
    }
  });

  test("a member keeps a group's own role, and a custom role of the tenant", async () => {
    const agent = await browserWith(portico, held.member.cookies);
    expect(dataOf(await agent.auth("GET me/permissions?type=team")).groups).toMatchObject([
      { slug: "editors", role: "reader", permissions: ["team:docs:read"] },
    ]);
    expect((await agent.json("GET", "/api/admin/users")).status).toBe(200);
    expect((await agent.json("GET", "/api/admin/clients")).status).toBe(403);
  });

  test("an API key does what its role allows", async () => {
    expect((await portico.admin("GET", "/users", undefined, held.apiKey)).status).toBe(200);
    expect((await portico.admin("GET", "/clients", undefined, held.apiKey)).status).toBe(403);
  });

  test("a pending invitation is accepted, and gives its group", async () => {
    const [agent, token] = [new Agent(portico), new URL(held.invitationLink).searchParams.get("token")];
    const { user } = dataOf(await agent.auth("accept-invite", { token, password: PASSWORD }));
    expect(user.email).toBe("invited@example.com");
    expect(dataOf(await agent.auth("GET me/groups"))).toMatchObject([{ slug: "editors" }]);
  });

  test("a client's page wears its theme, and the image is served", async () => {
    const agent = new Agent(portico);
    const { html } = await agent.open(authorization(held.client).path);
    expect(html).toContain("--accent:#0a7d55");
    expect(html).toContain(held.logo.path);
    expect(await (await agent.fetch(held.logo.path)).text()).toBe(held.logo.content);
  });

  test("an open incident is listed and acknowledged", async () => {
    const incident = { id: held.incidentId, type: "authorization_code_replay", userId: held.member.id };
    expect(await get("/incidents?status=open")).toMatchObject([incident]);
    dataOf(await portico.admin("POST", `/incidents/${incident.id}/acknowledge`));
    expect(await get("/incidents?status=acknowledged")).toMatchObject([incident]);
  });

  test("a pairwise client's grant keeps its subject", async () => {
    const { id_token } = (await refresh(portico, held.client, held.refreshToken)).body;
    expect(decodeJwt(id_token).sub).toBe(held.subject);
    expect(fixture.tables.users.map(({ id }) => id)).not.toContain(held.subject);
  });

  test("an expired session stays expired", async () => {
    expect(await (await browserWith(portico, held.expiredCookies)).isSignedIn()).toBe(false);
  });

  test("the audit entries of an erased user remain, and say nothing of the person", async () => {
    const id = held.erasedUserId;
    const entries = await portico.sql(
      `SELECT * FROM audit_entries WHERE $1 IN ("actorId", "targetId") ORDER BY id`,
      [id],
    );
    expect(entries.map(({ action }) => action)).toEqual(
      expect.arrayContaining(["user.created", "sign_in.succeeded", "sign_in.failed", "user.erased"]),
    );
    expect(entries.filter(({ action }) => action.startsWith("sign_in."))).toMatchObject([
      { ipAddress: null, userAgent: null },
      { ipAddress: null, userAgent: null },
    ]);
    expect(JSON.stringify(entries)).not.toContain("erased@example.com");
    expect((await portico.admin("GET", `/users/${id}`)).status).toBe(404);
  });

  test("the old audit entries are sealed into the chain", async () => {
    const { code, stdout } = await portico.run(["audit", "verify"]);
    expect(code).toBe(0);
    expect(Number(/(\d+) sealed/.exec(stdout)[1])).toBeGreaterThanOrEqual(
      fixture.tables.audit_entries.length,
    );
  });

  // Last, since it ends the member's session.
  test("a session at a client with a back-channel logout address goes on, and can be ended", async () => {
    const { client, refreshToken, sid } = held.backchannel;
    expect((await get(`/clients/${client.id}`)).backchannelLogoutUri).toBe("http://127.0.0.1:1/logout");
    const { body } = await refresh(portico, client, refreshToken);
    expect(decodeJwt(body.id_token).sid).toBe(sid);

    dataOf(await (await browserWith(portico, held.member.cookies)).auth("logout"));
    expect((await refresh(portico, client, body.refresh_token)).body.error).toBe("invalid_grant");
    expect(await get(`/clients/${client.id}/logouts`)).toMatchObject([{ eventType: "logout" }]);
  });
});
