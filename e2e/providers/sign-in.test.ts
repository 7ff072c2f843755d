// A provider's answer is checked, and leads to an account and a session only if it passes.
import { decodeJwt, exportJWK, generateKeyPair } from "jose";
import { describe, expect, test } from "vitest";
import { addTotp, dataOf, freshCode, idTokenOf, visitor } from "../support/accounts.js";
import { newGroup, newRole, newSlug } from "../support/admins.js";
import { authorization, newClient, newUser, times, token } from "../support/flows.js";
import { subscribe } from "../support/receiver.js";
import { serveWithInbox } from "../support/served.js";
import { newProvider, pressProvider, upstreamPerson } from "../support/upstream.js";

const { portico, set } = await serveWithInbox();
const usersLike = async (text) =>
  dataOf(await portico.admin("GET", `/users?search=${encodeURIComponent(text)}`));
const me = async (agent) => (await agent.auth("GET me")).data;
const reasonsOf = (slug) =>
  portico.logs.filter(({ provider }) => provider === slug).map(({ reason }) => reason);

async function signedIn(provider, person) {
  const agent = visitor(portico);
  const page = await provider.signIn(agent, person);
  expect(await agent.isSignedIn(), page.text).toBe(true);
  return agent;
}

async function expectRefusal(provider, reason, words, { person = upstreamPerson(), callback = {} } = {}) {
  const agent = visitor(portico);
  const page = await provider.signIn(agent, person, "/login", callback);
  expect(page.text).toContain(words);
  expect([await agent.isSignedIn(), await usersLike(person.email)]).toEqual([false, []]);
  await expect.poll(() => reasonsOf(provider.slug).at(-1)).toBe(reason);
}

test("a newcomer gets an account though sign-up is by invitation, and the app learns how they signed in", async () => {
  const [provider, client, hook] = [
    await newProvider(portico),
    await newClient(portico),
    await subscribe(portico),
  ];
  const username = newSlug();
  const person = upstreamPerson({ preferred_username: username, name: "Uma\n<b>U</b>" });
  const request = authorization(client);
  const { params } = await provider.signIn(visitor(portico), person, request.path);
  const { body } = await token(portico, client, { ...request.redemption, code: params.code });

  expect(decodeJwt(body.id_token)).toMatchObject({
    email: person.email,
    email_verified: true,
    name: "Uma <b>U</b>",
    preferred_username: username,
    amr: ["fed"],
    acr: "aal1",
    auth_method: provider.slug,
    current_provider: provider.slug,
    linked_providers: [provider.slug],
  });
  expect(await hook.news()).toMatchObject([
    { eventType: "account.linked", data: { provider: provider.slug } },
    { eventType: "session.created", data: { method: provider.slug } },
    { eventType: "user.created", data: { createdVia: "provider" } },
  ]);
  expect(portico.output).not.toMatch(/\b[ar]t-[\w-]{43}|upstream-secret/);
});

test("the subject finds the account again, whatever the address has become", async () => {
  const [provider, person] = [await newProvider(portico), upstreamPerson()];
  const first = await me(await signedIn(provider, person));
  const moved = { ...person, email: upstreamPerson().email };
  const agent = await signedIn(provider, moved);
  expect((await me(agent)).id).toBe(first.id);
  expect((await idTokenOf(agent, await newClient(portico))).emails).toEqual([person.email, moved.email]);
});

test("parallel first sign-ins make one account", async () => {
  const [provider, person] = [await newProvider(portico), upstreamPerson()];
  const agents = await times(5, () => signedIn(provider, person));
  expect(new Set(await Promise.all(agents.map(async (agent) => (await me(agent)).id))).size).toBe(1);
});

test("without the switch, or with signupMode closed, no account is made", async () => {
  await expectRefusal(
    await newProvider(portico, { jitProvisioning: false }),
    "no_account",
    "No account here is linked",
  );
  await set({ signupMode: "closed" });
  await expectRefusal(await newProvider(portico), "no_account", "No account here is linked");
});

describe("an answer that does not hold", () => {
  const UNVERIFIED = "could not be verified";
  const DOWN = "did not answer properly";
  const past = Math.floor(Date.now() / 1000) - 3600;

  test.each([
    ["nonce_mismatch", { nonce: "another" }],
    ["nonce_mismatch", { nonce: undefined }],
    ["issuer_mismatch", { iss: "https://elsewhere.example" }],
    ["audience_mismatch", { aud: "another-client" }],
    ["audience_mismatch", { aud: ["portico", "another-client"] }],
    ["audience_mismatch", { azp: "another-client" }],
    ["token_invalid", { exp: past }],
    ["token_invalid", { nbf: past + 7200 }],
    ["token_invalid", { sub: undefined }],
    ["subject_mismatch", { sub: "not-the-one-in-userinfo" }],
  ])("%s: %o", async (reason, claims) => {
    const provider = await newProvider(portico);
    provider.upstream.idToken = claims;
    await expectRefusal(provider, reason, UNVERIFIED);
  });

  test.each([
    ["issuer_mismatch", { iss: "https://elsewhere.example" }, UNVERIFIED],
    ["issuer_mismatch", { iss: undefined }, UNVERIFIED],
    ["code_missing", { code: undefined }, UNVERIFIED],
    ["token_exchange_failed", { code: "wrong" }, DOWN],
    ["access_denied", { error: "access_denied" }, "was canceled"],
    ["provider_error", { error: "<b>server_error</b>" }, DOWN],
  ])("%s: a callback with %o", async (reason, callback, words) => {
    await expectRefusal(await newProvider(portico), reason, words, { callback });
  });

  test("a signature by another key, no signature, or no ID token", async () => {
    const provider = await newProvider(portico);
    const { upstream } = provider;
    upstream.signingKey = (await generateKeyPair("ES256")).privateKey;
    await expectRefusal(provider, "signature_invalid", UNVERIFIED);
    upstream.tokens = { id_token: undefined };
    await expectRefusal(provider, "token_missing", UNVERIFIED);
    upstream.tokens = { id_token: `${btoa('{"alg":"none"}').replace(/=/g, "")}.e30.` };
    await expectRefusal(provider, "signature_invalid", UNVERIFIED);
  });

  test("a provider's new key is taken up", async () => {
    const provider = await newProvider(portico);
    await signedIn(provider, upstreamPerson());
    const keys = await generateKeyPair("ES256");
    const { upstream } = provider;
    upstream.routes["/jwks"] = async () => [200, { keys: [await exportJWK(keys.publicKey)] }];
    upstream.signingKey = keys.privateKey;
    const signsIn = async (agent) => (await provider.signIn(agent, upstreamPerson())) && agent.isSignedIn();
    await expect.poll(() => signsIn(visitor(portico)), { interval: 400 }).toBe(true);
  });

  test("a wrong state, another browser's, or one that is used again", async () => {
    const [provider, person, agent] = [await newProvider(portico), upstreamPerson(), visitor(portico)];
    const arrival = await pressProvider(agent, await agent.open("/login"), provider.slug);
    const callback = provider.upstream.callbackFor(arrival, person);
    for (const [who, address] of [
      [agent, provider.upstream.callbackFor(arrival, person, { state: "wrong" })],
      [visitor(portico), callback],
    ]) {
      const page = await who.open(address);
      expect([page.status, await portico.reasonFor(page.response)]).toEqual([400, "state_mismatch"]);
      expect(page.text).toContain("began in another browser");
    }
    expect(await usersLike(person.email)).toEqual([]);

    await times(3, () => agent.open(callback));
    expect(await agent.isSignedIn()).toBe(true);
    expect(provider.upstream.requests.filter(({ path }) => path === "/token")).toHaveLength(1);
  });

  test("a provider that is down keeps the person on the login page", async () => {
    const [provider, agent] = [await newProvider(portico), visitor(portico)];
    provider.upstream.close();
    const page = await pressProvider(
      agent,
      await agent.open(authorization(await newClient(portico)).path),
      provider.slug,
    );
    expect([page.url.pathname, page.text]).toEqual(["/login", expect.stringContaining(DOWN)]);
    const entries = dataOf(await portico.admin("GET", "/audit?action=sign_in.failed&pageSize=1"));
    expect(entries[0].metadata).toMatchObject({ method: provider.slug, reason: "provider_unreachable" });
  });

  test("one that hangs is given up on", async () => {
    const provider = await newProvider(portico);
    provider.upstream.routes["/token"] = () => new Promise(() => undefined);
    await expectRefusal(provider, "provider_unreachable", DOWN);
  });
});

describe("who gets in", () => {
  const NOT_ALLOWED = "may not sign in here";

  test("required groups are asked at every sign-in", async () => {
    const provider = await newProvider(portico, {
      requiredGroups: ["staff", "ops"],
      groupsClaim: "realm.groups",
    });
    await expectRefusal(provider, "group_not_allowed", NOT_ALLOWED, {
      person: upstreamPerson({ groups: ["ops"] }),
    });
    const person = upstreamPerson({ realm: { groups: ["ops"] } });
    await signedIn(provider, person);
    expect((await provider.signIn(visitor(portico), { ...person, realm: { groups: [] } })).text).toContain(
      NOT_ALLOWED,
    );
  });

  test("after a refusal, the button lets the person pick another account", async () => {
    const [provider, agent] = [await newProvider(portico, { requiredGroups: ["staff"] }), visitor(portico)];
    const refused = await provider.signIn(agent, upstreamPerson());
    expect((await pressProvider(agent, refused, provider.slug)).params.prompt).toBe("login");
  });

  test("allowed domains take a verified address", async () => {
    const provider = await newProvider(portico, { allowedDomains: [" @Upstream.Example"] });
    for (const claims of [{ email_verified: "false" }, { email: "x@notupstream.example" }])
      await expectRefusal(provider, "domain_not_allowed", NOT_ALLOWED, { person: upstreamPerson(claims) });
    await signedIn(provider, upstreamPerson({ email_verified: "true" }));
  });

  test("a username that is unfit, reserved or taken is never stored, and can refuse the sign-in", async () => {
    const [lenient, { username }] = [
      await newProvider(portico),
      await newUser(portico, { username: newSlug() }),
    ];
    for (const preferred_username of ["a\nb<script>", "Admin", username])
      expect((await me(await signedIn(lenient, upstreamPerson({ preferred_username })))).username).toBeNull();
    expect((await me(await signedIn(lenient, upstreamPerson({ email: undefined })))).username).toMatch(/^u_/);

    const strict = await newProvider(portico, { strictUsernames: true });
    await expectRefusal(strict, "username_invalid", NOT_ALLOWED, {
      person: upstreamPerson({ preferred_username: "a b" }),
    });
  });

  test("a second factor and a ban hold as for a password", async () => {
    const [provider, person] = [await newProvider(portico), upstreamPerson({ amr: ["mfa"] })];
    const first = await signedIn(provider, person);
    const user = { ...(await me(first)), ...(await addTotp(first)) };

    const agent = visitor(portico);
    const page = await provider.signIn(agent, person);
    expect([page.url.pathname, await agent.isSignedIn()]).toEqual(["/mfa", false]);
    await agent.submit(page, { code: await freshCode(portico, user) });
    expect((await idTokenOf(agent, await newClient(portico))).amr).toEqual(["fed", "otp", "mfa"]);

    await portico.admin("POST", `/users/${user.id}/ban`, { until: "infinite" });
    expect((await provider.signIn(visitor(portico), person)).text).toContain("suspended");
  });

  test("a client offers only its own providers, and takes no session of another", async () => {
    const [offered, other] = [await newProvider(portico), await newProvider(portico)];
    const client = await newClient(portico, { allowedProviders: [offered.slug] });
    const listed = dataOf(await visitor(portico).auth(`GET providers?client_slug=${client.slug}`));
    expect(listed).toEqual([
      {
        slug: offered.slug,
        name: "Acme ID",
        type: "oidc",
        buttonText: null,
        styleVariant: "outline",
        iconUrl: null,
      },
    ]);

    const agent = await signedIn(other, upstreamPerson());
    const page = await agent.open(authorization(client).path);
    expect(page.text).toContain("does not take the way");
    const forced = await agent.post("/login/provider/start", {
      attempt: page.url.searchParams.get("attempt"),
      provider: other.slug,
    });
    expect(forced.text).toContain("not available here");
  });

  test("the provider parameter skips the login page, and prompt=login goes on to the provider", async () => {
    const [provider, client] = [await newProvider(portico), await newClient(portico)];
    const arrival = await visitor(portico).open(
      authorization(client, { provider: provider.slug, prompt: "login" }).path,
    );
    expect(arrival.params).toMatchObject({
      client_id: "portico",
      prompt: "login",
      code_challenge_method: "S256",
    });
    expect(arrival.params.state).not.toBe(arrival.params.nonce);
  });
});

test("mappings follow the provider's groups, and take back only what they gave", async () => {
  const [mapped, byHand, role] = [
    await newGroup(portico),
    await newGroup(portico),
    await newRole(portico, ["users:read"]),
  ];
  const provider = await newProvider(portico, {
    groupMappings: [
      { from: "eng", to: mapped.slug },
      { from: "ops", to: byHand.slug },
    ],
    roleMappings: [{ from: "eng", to: role }],
  });
  const client = await newClient(portico, { allowedScopes: ["openid", "groups", "roles"] });
  const person = upstreamPerson();
  async function accessWith(groups) {
    const claims = await idTokenOf(await signedIn(provider, { ...person, groups }), client, {
      scope: "openid groups roles",
    });
    return { id: claims.sub, groups: claims.groups.sort(), role: claims.roles[0] };
  }

  const { id, ...first } = await accessWith(["eng"]);
  expect(first).toEqual({ groups: [mapped.slug], role });
  dataOf(await portico.admin("POST", `/groups/${byHand.id}/members`, { userId: id }));
  await accessWith(["eng", "ops"]);
  expect(await accessWith([])).toMatchObject({ groups: [byHand.slug], role: "member" });

  await portico.admin("PUT", `/users/${id}`, { role: "admin" });
  expect((await accessWith(["eng"])).role).toBe("admin");
  await portico.admin("PUT", `/users/${id}`, { role: "member" });
  expect((await accessWith(["eng"])).role).toBe(role);

  dataOf(await portico.admin("DELETE", `/users/${id}/linked-accounts/${provider.slug}`));
  expect(dataOf(await portico.admin("GET", `/users/${id}`)).role).toBe("member");
  for (const path of [`/roles/${role}`, `/groups/${mapped.id}`])
    expect((await portico.admin("DELETE", path)).error.message).toContain("maps a group");
});

test("leaving the required groups takes back a mapped role, but not a membership that an admin has confirmed", async () => {
  const group = await newGroup(portico);
  const provider = await newProvider(portico, {
    requiredGroups: ["it"],
    roleMappings: [{ from: "it", to: "admin" }],
    groupMappings: [{ from: "it", to: group.slug }],
  });
  const person = upstreamPerson({ groups: ["it"] });
  const agent = await signedIn(provider, person);
  const { id, role } = await me(agent);
  dataOf(await portico.admin("POST", `/groups/${group.id}/members`, { userId: id }));
  await provider.signIn(visitor(portico), { ...person, groups: [] });
  expect([role, (await me(agent)).role]).toEqual(["admin", "member"]);
  expect(dataOf(await agent.auth("GET me/groups"))).toMatchObject([{ slug: group.slug }]);
});
