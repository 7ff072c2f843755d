import { decodeJwt } from "jose";
import { afterEach, describe, expect, test } from "vitest";
import { dataOf, freshCode, person, personWithTotp, signInByMessage } from "../support/accounts.js";
import { expectStatus, fieldsOf, newGroup, staff } from "../support/admins.js";
import { Agent } from "../support/agent.js";
import { expectRefusal } from "../support/binding.js";
import { exchange, newAgent, newApp, userOf } from "../support/delegation.js";
import * as flow from "../support/flows.js";
import { subscribe } from "../support/receiver.js";
import { serveWithInbox } from "../support/served.js";

const { portico, inbox, set } = await serveWithInbox({}, { PORTICO_COUNTRY_HEADER: "X-Country" });
const [OFFICE, CAFE] = ["192.0.2.7", "198.51.100.7"];
const from = (address, country) => ({ "x-forwarded-for": address, ...(country && { "x-country": country }) });
const wiki = await flow.newClient(portico);

const rule = async (fields) =>
  dataOf(await portico.admin("POST", "/access-rules", { name: flow.random(6), effect: "deny", ...fields }));
afterEach(async () => {
  for (const { id } of dataOf(await portico.admin("GET", "/access-rules")))
    await portico.admin("DELETE", `/access-rules/${id}`);
});

async function signedInAt(user, ...place) {
  const agent = new Agent(portico, from(...place));
  dataOf(await agent.signIn(user));
  return agent;
}

async function outcome(agent, client = wiki) {
  const { params } = await agent.open(flow.authorization(client, { prompt: "none" }).path);
  return params.code ? "allow" : { access_denied: "deny", login_required: "require_mfa" }[params.error];
}

describe("a code", async () => {
  const ana = await person(portico);
  const [hers, others] = [
    await newGroup(portico, { members: [{ userId: ana.id }] }),
    await newGroup(portico),
  ];
  const other = await flow.newClient(portico);

  test.each([
    [[{ clients: [wiki.id] }], "deny"],
    [[{ clients: [other.id, "@portico"] }], "allow"],
    [[{ groups: [others.slug, hers.slug] }], "deny"],
    [[{ groups: [others.slug] }], "allow"],
    [[{ exceptGroups: [hers.slug] }], "allow"],
    [[{ networks: ["198.51.100.0/24", "2001:db8::/32"] }], "deny"],
    [[{ exceptNetworks: [OFFICE] }], "deny"],
    [[{ exceptNetworks: [CAFE] }], "allow"],
    [[{ countries: ["fr"] }], "deny"],
    [[{ exceptCountries: ["FR"] }], "allow"],
    [[{ countries: ["FR"], networks: [OFFICE] }], "allow"],
    [[{ schedule: { timeZone: "Asia/Tokyo" } }], "deny"],
    [[{ schedule: { timeZone: "Asia/Tokyo", outside: true } }], "allow"],
    [[{ isActive: false }], "allow"],
    [[{ effect: "allow" }, {}], "allow"],
    [[{ effect: "allow" }, { effect: "require_mfa", priority: 1 }], "require_mfa"],
  ])("under %j: %s, as the simulation says", async (rules, effect) => {
    for (const fields of rules) await rule(fields);
    ana.agent.headers = from(CAFE, "fr");
    const asked = await portico.admin("POST", "/access-rules/simulate", {
      userId: ana.id,
      clientId: wiki.id,
      address: CAFE,
      country: "FR",
    });
    expect([await outcome(ana.agent), asked.data.effect]).toEqual([effect, effect]);
  });

  test("an unknown country gets no exception", async () => {
    await rule({ exceptCountries: ["FR"] });
    ana.agent.headers = from(CAFE);
    expect(await outcome(ana.agent)).toBe("deny");
  });
});

describe("a sign-in", () => {
  test("opens no session by any method when denied, and says so to the person, the log and webhooks", async () => {
    const [user, hook] = [await flow.newUser(portico), await subscribe(portico)];
    const { id } = await rule({ networks: [CAFE] });
    const agent = new Agent(portico, from(CAFE));
    expect(await agent.signIn(user)).toMatchObject({ status: 403, error: { code: "access_denied" } });
    expect((await signInByMessage(agent, inbox, user.email)).error.code).toBe("access_denied");
    expect((await agent.submit(await agent.open("/login"), user)).url.pathname).toBe("/login/denied");
    expect((await agent.submit(await agent.open(flow.authorization(wiki).path), user)).params.error).toBe(
      "access_denied",
    );
    expect(await portico.sql(`SELECT FROM sessions WHERE "userId" = $1`, [user.id])).toEqual([]);

    expect(
      dataOf(await portico.admin("GET", `/audit?action=access_rule.denied&targetId=${id}&userId=${user.id}`)),
    ).toHaveLength(4);
    expect(await hook.news()).toMatchObject(
      Array(4).fill({ eventType: "access.denied", data: { userId: user.id, ruleId: id, at: "sign_in" } }),
    );
  });

  test("require_mfa steps a session up, has someone without a factor add one, and counts no remembered browser", async () => {
    await set({ rememberBrowserTtl: 3600 });
    const [guarded, plain] = [await personWithTotp(portico), await person(portico)];
    const agent = new Agent(portico, from(OFFICE));
    const { mfaToken } = dataOf(await agent.signIn(guarded));
    dataOf(await agent.auth("mfa", { mfaToken, code: await freshCode(portico, guarded), remember: true }));
    await agent.auth("logout");
    expect(dataOf(await agent.signIn(guarded)).authenticated).toBe(true);

    await rule({ effect: "require_mfa", clients: [wiki.id] });
    expect((await plain.agent.open(flow.authorization(wiki).path)).url.pathname).toBe("/mfa/enroll");
    const request = flow.authorization(wiki);
    const page = await agent.open(request.path);
    const { params } = await agent.submit(page, { code: await freshCode(portico, guarded) });
    const { body } = await flow.token(portico, wiki, { ...request.redemption, code: params.code });
    expect(decodeJwt(body.id_token).acr).toBe("aal2");
  });

  test("require_mfa says why an old session without a factor must sign in again", async () => {
    const user = await person(portico);
    await portico.sql(`UPDATE sessions SET "authTime" = now() - interval '1 hour' WHERE "userId" = $1`, [
      user.id,
    ]);
    await rule({ effect: "require_mfa", clients: [wiki.id, "@portico"] });
    for (const path of [flow.authorization(wiki).path, "/account"]) {
      const page = await user.agent.open(path);
      expect(page.url.pathname).toBe("/login");
      expect(page.text).toContain("Two-step verification is required here");
    }
    const next = await user.agent.submit(await user.agent.open("/account"), {
      email: user.email,
      password: user.password,
    });
    expect(next.url.pathname).toBe("/mfa/enroll");
  });

  test("a session from elsewhere opens neither the console nor the portal, and can still sign out", async () => {
    const admin = await staff(portico, "admin");
    await rule({ clients: ["@portico"], networks: [CAFE] });
    admin.agent.headers = from(CAFE);
    expect([
      (await admin.admin("GET", "/users")).status,
      (await admin.agent.auth("GET sessions")).status,
    ]).toEqual([403, 403]);
    for (const page of ["/admin/users", "/account"])
      expect((await admin.agent.open(page)).url.pathname).toBe("/login/denied");
    expect(await outcome(admin.agent)).toBe("allow");
    expect((await admin.agent.auth("logout")).status).toBe(200);
  });
});

describe("a token", () => {
  const refresh = (client, tokens, ...place) =>
    flow.token(
      portico,
      client,
      { grant_type: "refresh_token", refresh_token: tokens.refresh_token },
      from(...place),
    );

  test("a public client's refresh is judged by where it calls from, and a denial spends nothing", async () => {
    const client = await flow.newClient(portico, { clientType: "public" });
    const tokens = await flow.tokensFor(await signedInAt(await flow.newUser(portico), OFFICE), client);
    await rule({ networks: [CAFE] });
    await expectRefusal(portico, await refresh(client, tokens, CAFE), "invalid_grant", "access_rule_denied");
    await set({ refreshGracePeriod: 0 });
    expect((await refresh(client, tokens, OFFICE)).status).toBe(200);
  });

  test.each([{ networks: [CAFE] }, { countries: ["FR"] }])(
    "a server's refresh is judged by where the person signed in: %j",
    async (fields) => {
      const user = await flow.newUser(portico);
      const atOffice = await flow.tokensFor(await signedInAt(user, OFFICE, "DE"), wiki);
      const atCafe = await flow.tokensFor(await signedInAt(user, CAFE, "FR"), wiki);
      await rule(fields);
      expect((await refresh(wiki, atOffice, CAFE, "FR")).status).toBe(200);
      await expectRefusal(
        portico,
        await refresh(wiki, atCafe, OFFICE, "DE"),
        "invalid_grant",
        "access_rule_denied",
      );
    },
  );

  test("that is where they signed in to the app, though their session began elsewhere", async () => {
    const atCafe = await signedInAt(await flow.newUser(portico), CAFE);
    await rule({ clients: [wiki.id], exceptNetworks: [OFFICE] });
    const atOffice = Object.assign(new Agent(portico, from(OFFICE)), { jar: atCafe.jar });
    expect((await refresh(wiki, await flow.tokensFor(atOffice, wiki), CAFE)).status).toBe(200);
  });

  test("a session that is kept out of Portico's own pages cannot add a factor", async () => {
    const agent = await signedInAt(await flow.newUser(portico), CAFE);
    await rule({ clients: ["@portico"], networks: [CAFE] });
    expect((await agent.auth("passkeys/register/begin")).error.code).toBe("access_denied");
  });

  test("a refresh and an exchange meet a later rule", async () => {
    const app = await newApp(portico);
    const [user, agent] = [await userOf(portico, app), await newAgent(portico, [app])];
    await rule({ clients: [agent.id] });
    await rule({ effect: "require_mfa" });
    await expectRefusal(
      portico,
      await exchange(portico, agent, user.token),
      "invalid_request",
      "access_rule_denied",
    );
    await expectRefusal(
      portico,
      await refresh(app, user.tokens, OFFICE),
      "invalid_grant",
      "access_rule_requires_mfa",
    );
  });
});

test("the portal lists no app that a rule denies to this person from here", async () => {
  const [ana, ben] = [await flow.newUser(portico), await flow.newUser(portico)];
  const contractors = await newGroup(portico, { members: [{ userId: ana.id }] });
  const [payroll, vault] = [await flow.newClient(portico), await flow.newClient(portico)];
  const { id } = await rule({ clients: [payroll.id], groups: [contractors.slug], exceptCountries: ["DE"] });
  await rule({ clients: [wiki.id], networks: [CAFE] });
  await rule({ clients: [vault.id], effect: "require_mfa" });
  async function listed(user, ...place) {
    const apps = dataOf(await (await signedInAt(user, ...place)).json("GET", "/api/auth/me/apps"));
    return [payroll, wiki, vault].filter((client) => apps.some(({ clientId }) => clientId === client.id));
  }

  expect(await listed(ana, OFFICE, "DE")).toEqual([payroll, wiki, vault]);
  expect(await listed(ana, CAFE, "FR")).toEqual([vault]);
  expect(await listed(ben, CAFE, "FR")).toEqual([payroll, vault]);
  expect(dataOf(await portico.admin("GET", `/audit?action=access_rule.denied&targetId=${id}`))).toEqual([]);
});

describe("managing rules", () => {
  test("no change may lock out the admin who makes it", async () => {
    const { admin, agent } = await staff(portico, "admin");
    agent.headers = from(OFFICE);
    const lockedOut = { status: 409, error: { code: "would_lock_out" } };
    expect(await admin("POST", "/access-rules", { name: "Nobody", effect: "deny" })).toMatchObject(lockedOut);

    const office = dataOf(
      await admin("POST", "/access-rules", { name: "Office", effect: "allow", networks: [OFFICE] }),
    );
    const rest = dataOf(await admin("POST", "/access-rules", { name: "Nobody", effect: "deny" }));
    expect(await admin("PUT", `/access-rules/${office.id}`, { networks: [CAFE] })).toMatchObject(lockedOut);
    expect(await admin("PUT", "/access-rules/order", { ids: [rest.id, office.id] })).toMatchObject(lockedOut);
    expect(await admin("DELETE", `/access-rules/${office.id}`)).toMatchObject(lockedOut);
    expect(dataOf(await admin("GET", "/access-rules"))).toEqual([office, rest]);
  });

  test.each([
    ["networks.0", { networks: ["10.0.0"] }],
    ["countries.0", { countries: ["France"] }],
    ["groups.0", { groups: ["nobody"] }],
    ["clients.0", { clients: ["nothing"] }],
    ["schedule.timeZone", { schedule: { timeZone: "Mars/Base" } }],
    ["schedule.to", { schedule: { from: "9:00", to: "09:00", timeZone: "UTC" } }],
  ])("a bad %s is named", async (field, fields) => {
    expect(
      fieldsOf(await portico.admin("POST", "/access-rules", { name: "Bad", effect: "deny", ...fields })),
    ).toEqual([field]);
  });

  test("what a rule names cannot be deleted, and rules take their own permissions", async () => {
    const [group, client] = [await newGroup(portico), await flow.newClient(portico)];
    const { id } = await rule({ exceptGroups: [group.slug], clients: [client.id] });
    await expectStatus(portico.admin.bind(portico), 409, [
      ["DELETE", `/groups/${group.id}`],
      ["DELETE", `/clients/${client.id}`],
    ]);
    const reader = await staff(portico, ["access_rules:read"]);
    await expectStatus(reader.admin, 403, [
      ["DELETE", `/access-rules/${id}`],
      ["POST", "/access-rules/simulate", { userId: reader.id }],
    ]);
  });

  test("a manifest sets them, and an export gives them back", async () => {
    const entry = {
      name: "Nights",
      effect: "require_mfa",
      clients: [wiki.id],
      schedule: { from: "22:00", to: "6:00", timeZone: "UTC" },
    };
    const apply = (text) => portico.run(["apply", portico.write("rules.yaml", text)]);
    expect((await apply(JSON.stringify({ accessRules: [entry] }))).stdout).toContain("Nights");
    const before = dataOf(await portico.admin("GET", "/access-rules"));
    expect(before).toMatchObject([{ ...entry, schedule: { to: "06:00" } }]);
    const { stdout: exported } = await portico.run(["export"]);
    await portico.admin("PUT", `/access-rules/${before[0].id}`, { effect: "deny", schedule: null });
    await apply(exported);
    expect(dataOf(await portico.admin("GET", "/access-rules"))).toMatchObject([
      { ...before[0], updatedAt: expect.any(String) },
    ]);
  });
});
