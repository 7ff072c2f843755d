// Each preset's quirks, against a stand-in on loopback. Nothing here calls a real provider.
import { randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { dataOf, idTokenOf, newAddress, person, visitor } from "../support/accounts.js";
import { fieldsOf, newGroup, newSlug } from "../support/admins.js";
import { authorization, newClient, token } from "../support/flows.js";
import { ACCOUNTS, APPLE_CLIENT, appleKey, STAND_INS } from "../support/preset-upstreams.js";
import { serveWithInbox } from "../support/served.js";
import { pressProvider, UPSTREAM_CLIENT } from "../support/upstream.js";

const { portico } = await serveWithInbox();
const app = await newClient(portico, { allowedScopes: ["openid", "profile", "email", "groups"] });
const CALLBACK = `${portico.issuer}/oauth2/callback`;
const PERSONAL_ACCOUNTS = "9188040d-6c67-4c5b-b112-36a304b66dad";

async function save(type, fields) {
  const body = { type, slug: newSlug(), jitProvisioning: true, ...UPSTREAM_CLIENT, ...fields };
  const provider = dataOf(await portico.admin("POST", "/providers", body));
  onTestFinished(async () => {
    await portico.admin("DELETE", `/providers/${provider.id}`);
  });
  return provider;
}

async function preset(type, fields = {}, ...options) {
  const upstream = await STAND_INS[type](...options);
  return { ...(await save(type, { ...upstream.settings, ...fields })), upstream };
}

/** The agent stops at the redirect that leaves Portico. */
async function leaveFor({ slug }, agent = visitor(portico), start = "/login") {
  const page = await agent.open(start);
  return page.left ? page : pressProvider(agent, page, slug);
}

/** Apple's is a form on its own site, so the browser keeps the Lax cookies from the POST, but not from a redirect. */
async function comeBack({ type }, agent, params) {
  const form = new URLSearchParams(params);
  if (type !== "apple") return agent.open(`${CALLBACK}?${form}`);
  const crossSite = { "sec-fetch-site": "cross-site" };
  const headers = { ...crossSite, cookie: "", origin: "https://appleid.apple.com" };
  const posted = await agent.fetch(CALLBACK, { method: "POST", body: form, headers });
  expect([posted.status, posted.headers.getSetCookie()]).toEqual([303, []]);
  return agent.open(posted.headers.get("location"), { headers: crossSite });
}

async function signIn(provider, account, callback = {}, start = "/login") {
  const agent = visitor(portico);
  const arrival = await leaveFor(provider, agent, start);
  const page = await comeBack(provider, agent, {
    ...provider.upstream.approve(arrival, account),
    ...callback,
  });
  return { agent, page };
}

/** What an app learns of the person. */
async function claimsAfter(provider, account, callback) {
  const { agent, page } = await signIn(provider, account, callback);
  expect(await agent.isSignedIn(), page.text).toBe(true);
  return idTokenOf(agent, app, { scope: "openid profile email groups" });
}

async function expectRefusal(provider, account, reason, { callback, cause } = {}) {
  const refusals = () => portico.logs.filter((line) => line.provider === provider.slug);
  const before = refusals().length;
  const { agent } = await signIn(provider, account, callback);
  expect(await agent.isSignedIn()).toBe(false);
  await expect.poll(() => refusals()[before]).toMatchObject({ reason, ...(cause && { cause }) });
}

const promptOf = async (provider, params) =>
  (await leaveFor(provider, visitor(portico), authorization(app, params).path)).params.prompt;

describe("with its default issuer", () => {
  const pkce = { code_challenge: expect.stringMatching(/^[\w-]{43}$/), code_challenge_method: "S256" };
  const nonce = expect.any(String);
  const openId = { scope: "openid profile email", nonce, ...pkce };
  const microsoft = "https://login.microsoftonline.com";

  test.each([
    ["google", "https://accounts.google.com/o/oauth2/v2/auth", openId, "select_account"],
    ["microsoft", `${microsoft}/common/oauth2/v2.0/authorize`, openId, "login"],
    [
      "github",
      "https://github.com/login/oauth/authorize",
      { scope: "read:user user:email", ...pkce },
      "select_account",
    ],
    [
      "apple",
      "https://appleid.apple.com/auth/authorize",
      { scope: "name email", nonce, response_mode: "form_post" },
      undefined,
    ],
    ["gitlab", "https://gitlab.com/oauth/authorize", openId, "login"],
    ["discord", "https://discord.com/oauth2/authorize", { scope: "identify email", ...pkce }, undefined],
  ])("%s is at %s", async (type, endpoint, own, prompt) => {
    const provider = await save(type, type === "apple" ? APPLE_CLIENT : {});
    const { url, params } = await leaveFor(provider);
    expect(url.origin + url.pathname).toBe(endpoint);
    expect(params).toEqual({
      response_type: "code",
      client_id: UPSTREAM_CLIENT.clientId,
      redirect_uri: CALLBACK,
      state: expect.any(String),
      ...own,
    });
    expect(url.search).not.toContain("+");
    expect(await promptOf(provider, { prompt: "login" })).toBe(prompt);
  });
});

describe("Google", () => {
  test("may leave the scheme out of its issuer, and nothing else", async () => {
    const provider = await preset("google");
    const { host } = new URL(provider.upstream.origin);
    const email = newAddress();
    expect(await claimsAfter(provider, ACCOUNTS.google(email, { iss: host }))).toMatchObject({ email });
    await expectRefusal(provider, ACCOUNTS.google(newAddress(), { iss: `${host}/x` }), "issuer_mismatch");
  });

  test("vouches for a company's domain only with hd", async () => {
    const provider = await preset("google", { allowedDomains: ["example.com", "gmail.com"] });
    await expectRefusal(provider, ACCOUNTS.google(newAddress()), "domain_not_allowed");
    await claimsAfter(provider, ACCOUNTS.google(newAddress(), { hd: "example.com" }));
    await claimsAfter(provider, ACCOUNTS.google(`${newSlug()}@gmail.com`));
  });
});

describe("Microsoft", () => {
  test("has {tenantid} filled from tid, and compared exactly", async () => {
    const provider = await preset("microsoft");
    const issuerOf = (tenant) => `${provider.upstream.origin}/${tenant}/v2.0`;
    await claimsAfter(provider, ACCOUNTS.microsoft(newAddress()));
    for (const claims of [
      { iss: issuerOf(randomUUID()) },
      { iss: issuerOf("{tenantid}") },
      { tid: "{tenantid}" },
      { tid: undefined },
    ])
      await expectRefusal(provider, ACCOUNTS.microsoft(newAddress(), claims), "issuer_mismatch");
  });

  test("lets in only the allowed tenants", async () => {
    const tid = randomUUID();
    const provider = await preset("microsoft", { allowedTenants: [tid.toUpperCase()] });
    await claimsAfter(provider, ACCOUNTS.microsoft(newAddress(), { tid }));
    await expectRefusal(provider, ACCOUNTS.microsoft(newAddress()), "tenant_not_allowed");
  });

  test("keeps personal accounts out of organizations", async () => {
    const provider = await preset("microsoft", {}, "organizations");
    await claimsAfter(provider, ACCOUNTS.microsoft(newAddress()));
    const account = ACCOUNTS.microsoft(newAddress(), { tid: PERSONAL_ACCOUNTS });
    await expectRefusal(provider, account, "tenant_not_allowed");
  });

  test("takes a tenant by its domain name, and then no other", async () => {
    const tid = randomUUID();
    const provider = await preset("microsoft", {}, "acme.example", tid);
    await claimsAfter(provider, ACCOUNTS.microsoft(newAddress(), { tid }));
    const other = randomUUID();
    const claims = { tid: other, iss: `${provider.upstream.origin}/${other}/v2.0` };
    await expectRefusal(provider, ACCOUNTS.microsoft(newAddress(), claims), "issuer_mismatch");
  });

  test("verifies an address only by xms_edov", async () => {
    const provider = await preset("microsoft");
    const isVerified = async (claims) =>
      (await claimsAfter(provider, ACCOUNTS.microsoft(newAddress(), claims))).email_verified;
    expect([await isVerified({ email_verified: true }), await isVerified({ xms_edov: true })]).toEqual([
      false,
      true,
    ]);
  });

  test("is not believed about groups while any tenant may sign in", async () => {
    const { settings } = await STAND_INS.microsoft();
    const body = { type: "microsoft", ...settings, requiredGroups: [randomUUID()] };
    expect(fieldsOf(await portico.admin("POST", "/providers", body))).toEqual(["requiredGroups"]);
  });

  test.each([
    { _claim_names: { groups: "src1" }, _claim_sources: { src1: { endpoint: "http://127.0.0.1/groups" } } },
    { hasgroups: true },
  ])("refuses a groups overage if groups count, and takes none away (%#)", async (overage) => {
    const [tid, from, group] = [randomUUID(), randomUUID(), await newGroup(portico)];
    const provider = await preset("microsoft", {
      allowedTenants: [tid],
      groupMappings: [{ from, to: group.slug }],
    });
    const { idToken } = ACCOUNTS.microsoft(newAddress(), { tid });
    const { agent } = await signIn(provider, { idToken: { ...idToken, groups: [from] } });
    await expectRefusal(provider, { idToken: { ...idToken, ...overage } }, "groups_incomplete");
    expect((await idTokenOf(agent, app, { scope: "openid groups" })).groups).toEqual([group.slug]);

    await claimsAfter(await preset("microsoft"), ACCOUNTS.microsoft(newAddress(), overage));
  });

  test("gets one prompt, though its discovery document lists none", async () => {
    const provider = await preset("microsoft", { authorizationParams: { prompt: "select_account" } });
    expect([await promptOf(provider), await promptOf(provider, { prompt: "login" })]).toEqual([
      "select_account",
      "login",
    ]);
  });

  test("is asked for a new sign-in in spite of a setting of prompt=none", async () => {
    const provider = await preset("microsoft", { authorizationParams: { prompt: "none" } });
    expect([await promptOf(provider), await promptOf(provider, { prompt: "login" })]).toEqual([
      "none",
      "login",
    ]);
  });
});

describe("Apple", () => {
  test("signs in by a POST without cookies, and gives the name only once", async () => {
    const [provider, email] = [await preset("apple"), newAddress()];
    const account = ACCOUNTS.apple(email);
    const user = JSON.stringify({ name: { firstName: "Zoë", lastName: "O'Neil + Co" }, email: newAddress() });
    const first = await claimsAfter(provider, account, { user });
    expect(first).toMatchObject({ email, name: "Zoë O'Neil + Co", given_name: "Zoë" });
    expect(await claimsAfter(provider, account)).toMatchObject({ sub: first.sub, name: first.name });
    expect(provider.upstream.requests[0]).not.toHaveProperty("code_verifier");
    await claimsAfter(provider, ACCOUNTS.apple(newAddress()), { user: "{" });
  });

  test("links from the portal by the same POST", async () => {
    const [provider, { id, agent }] = [await preset("apple"), await person(portico)];
    const account = ACCOUNTS.apple(newAddress());
    const arrival = await agent.post("/account/submit/link-provider", { user: id, provider: provider.slug });
    const page = await comeBack(provider, agent, provider.upstream.approve(arrival, account));
    expect(page.url.pathname + page.url.search).toBe("/account/security?notice=accountLinked");
    expect((await claimsAfter(provider, account)).sub).toBe(id);
  });

  test("signs in no other browser than the one that began", async () => {
    const [provider, own, other] = [await preset("apple"), visitor(portico), visitor(portico)];
    const callback = provider.upstream.approve(await leaveFor(provider, own), ACCOUNTS.apple(newAddress()));
    await comeBack(provider, other, callback);
    expect([await other.isSignedIn(), provider.upstream.requests]).toEqual([false, []]);
    await comeBack(provider, own, callback);
    expect(await own.isSignedIn()).toBe(true);
  });

  test("refuses a secret that another key signed, or that names another team or key", async () => {
    const wrong = [
      { clientSecret: (await appleKey()).file },
      { teamId: "OTHER12345" },
      { keyId: "OTHER12345" },
    ];
    for (const fields of wrong) {
      const provider = await preset("apple", fields);
      await expectRefusal(provider, ACCOUNTS.apple(newAddress()), "token_exchange_failed", {
        cause: "invalid_client",
      });
    }
    expect(portico.output).not.toContain("PRIVATE KEY");
  });

  test.each(["\\n", " ", "\r\n"])("takes a key whose line breaks are %j", async (lineBreak) => {
    const clientSecret = APPLE_CLIENT.clientSecret.replaceAll("\n", lineBreak);
    await claimsAfter(await preset("apple", { clientSecret }), ACCOUNTS.apple(newAddress()));
  });

  test.each([
    ["true", true],
    ["false", false],
    [true, true],
  ])("has email_verified %j read as %j", async (email_verified, expected) => {
    const claims = await claimsAfter(await preset("apple"), ACCOUNTS.apple(newAddress(), { email_verified }));
    expect(claims.email_verified).toBe(expected);
  });

  test("has its own word for cancelling", async () => {
    const callback = { code: "", error: "user_cancelled_authorize" };
    await expectRefusal(await preset("apple"), ACCOUNTS.apple(newAddress()), "access_denied", { callback });
  });
});

describe("GitHub", () => {
  test("gives a private address from /user/emails, if it is primary and verified", async () => {
    const [provider, email, login] = [await preset("github"), newAddress(), newSlug()];
    const secondary = { email: newAddress(), primary: false, verified: true };
    const emails = [secondary, { email, primary: true, verified: true }];
    const claims = await claimsAfter(provider, ACCOUNTS.github(email, { emails, user: { login } }));
    expect(claims).toMatchObject({ email, email_verified: true, preferred_username: login });

    const unproved = { email: newAddress(), primary: true, verified: false };
    const account = ACCOUNTS.github(unproved.email, {
      emails: [secondary, unproved],
      user: { email: unproved.email },
    });
    expect((await claimsAfter(provider, account)).email).toBeUndefined();
  });

  test("knows a person by their number, whoever has the login now", async () => {
    const [provider, login] = [await preset("github"), newSlug()];
    const subjectOf = async (user) =>
      (await claimsAfter(provider, ACCOUNTS.github(newAddress(), { user }))).sub;
    const first = await subjectOf({ id: 7, login });
    expect(await subjectOf({ id: 7, login: newSlug() })).toBe(first);
    expect(await subjectOf({ id: 8, login })).not.toBe(first);
  });

  test("refuses with the status 200", async () => {
    const account = ACCOUNTS.github(newAddress());
    await expectRefusal(await preset("github"), account, "token_exchange_failed", {
      callback: { code: "stale" },
      cause: "bad_verification_code",
    });
    await expectRefusal(await preset("github", { clientSecret: "wrong" }), account, "token_exchange_failed", {
      cause: "incorrect_client_credentials",
    });
  });

  test("may name its issuer in the callback, which has a path", async () => {
    const [provider, account] = [await preset("github"), ACCOUNTS.github(newAddress())];
    await expectRefusal(provider, account, "issuer_mismatch", { callback: { iss: "https://other.example" } });
    expect(provider.upstream.requests).toEqual([]);
    await claimsAfter(provider, account, { iss: `${provider.upstream.origin}/login/oauth` });
  });

  test("has organizations and teams as groups, from every page", async () => {
    const group = await newGroup(portico);
    const groupMappings = [{ from: "acme/team-119", to: group.slug }];
    const provider = await preset("github", { requiredGroups: ["acme"], groupMappings });
    const member = (login, teamCount) => {
      const team = (_, index) => ({ slug: `team-${index}`, organization: { login } });
      return ACCOUNTS.github(newAddress(), {
        orgs: [{ login }],
        teams: Array.from({ length: teamCount }, team),
      });
    };
    expect((await claimsAfter(provider, member("acme", 120))).groups).toEqual([group.slug]);
    await expectRefusal(provider, member("other", 120), "group_not_allowed");
    await expectRefusal(provider, member("acme", 600), "groups_incomplete");
    await expectRefusal(provider, ACCOUNTS.github(newAddress()), "userinfo_failed");
  });
});

test("GitLab gives inherited groups and the username at userinfo", async () => {
  const [provider, nickname] = [await preset("gitlab", { requiredGroups: ["acme/platform"] }), newSlug()];
  const account = ACCOUNTS.gitlab(newAddress(), { nickname, groups: ["acme", "acme/platform"] });
  expect(await claimsAfter(provider, account)).toMatchObject({ preferred_username: nickname });
  await expectRefusal(provider, ACCOUNTS.gitlab(newAddress(), { groups: ["acme"] }), "group_not_allowed");
});

describe("Discord", () => {
  test("has its own names for the profile", async () => {
    const [provider, id, username] = [await preset("discord"), "80351110224678912", newSlug()];
    const account = ACCOUNTS.discord(newAddress(), { id, global_name: "Nelly", avatar: "a_83" });
    expect(await claimsAfter(provider, account)).toMatchObject({
      name: "Nelly",
      email_verified: true,
      picture: `https://cdn.discordapp.com/avatars/${id}/a_83.png`,
    });
    const bare = await claimsAfter(provider, ACCOUNTS.discord(newAddress(), { username, verified: false }));
    expect([bare.name, bare.email_verified, bare.picture]).toEqual([username, false, undefined]);
    expect((await claimsAfter(provider, ACCOUNTS.discord(null))).email).toBeUndefined();
  });

  test("has servers as groups, by id and not by name", async () => {
    const id = "197038439483310086";
    const provider = await preset("discord", { requiredGroups: [id] });
    await claimsAfter(provider, ACCOUNTS.discord(newAddress(), { guilds: [{ id, name: "Acme" }] }));
    const stranger = ACCOUNTS.discord(newAddress(), { guilds: [{ id: "1", name: id }] });
    await expectRefusal(provider, stranger, "group_not_allowed");
  });
});

describe("a plain OAuth 2 provider", () => {
  const mapping = {
    subjectClaim: "data.user.id",
    emailClaim: "data.emails.0.value",
    emailVerifiedClaim: "data.emails.0.confirmed",
    nameClaim: "data.user.label",
    groupsClaim: "https://acme.example/teams",
    requiredGroups: ["42"],
  };
  const account = (id, value = newAddress()) => ({
    api: {
      "/me": {
        data: { user: { id, label: "Pat" }, emails: [{ value, confirmed: 1 }] },
        "https://acme.example/teams": [42],
      },
    },
  });

  test("is read by nested paths, with a number as the id", async () => {
    const [provider, email] = [await preset("oauth2", mapping), newAddress()];
    const claims = await claimsAfter(provider, account(0, email));
    expect(claims).toMatchObject({ email, email_verified: true, name: "Pat" });
    expect((await claimsAfter(provider, account("0"))).sub).toBe(claims.sub);
  });

  test("is refused without an id that is exact", async () => {
    const provider = await preset("oauth2", mapping);
    for (const id of [undefined, null, "", {}, 2 ** 53])
      await expectRefusal(provider, account(id), "subject_missing");
  });
});

describe("an app that may have the provider's tokens", () => {
  async function brokered(type) {
    const provider = await preset(type);
    const client = await newClient(portico, { allowedProviderTokens: [provider.slug] });
    const request = authorization(client);
    const { page } = await signIn(provider, ACCOUNTS[type](newAddress()), {}, request.path);
    expect(page.params?.code, page.text).toBeTruthy();
    const { body } = await token(portico, client, { ...request.redemption, code: page.params.code });
    const headers = { authorization: `Bearer ${body.access_token}` };
    const answer = await fetch(`${portico.url}/api/provider-tokens/${provider.slug}`, {
      method: "POST",
      headers,
    });
    return { ...provider.upstream, given: dataOf(await answer.json()) };
  }

  test.each(["google", "microsoft", "apple", "gitlab", "discord"])(
    "gets a refreshed one from %s",
    async (type) => {
      const { requests, accessTokens, given } = await brokered(type);
      expect(requests.map(({ grant_type }) => grant_type)).toEqual(["authorization_code", "refresh_token"]);
      expect(given.accessToken).toBe([...accessTokens.keys()][1]);
    },
  );

  test("gets GitHub's, which has no end, and scopes that were parted by commas", async () => {
    const { given } = await brokered("github");
    expect(given).toMatchObject({ expiresIn: null, scopes: ["read:user", "user:email"] });
  });
});
