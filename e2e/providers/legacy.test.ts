import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { ageSessions, dataOf, newAddress, person, visitor } from "../support/accounts.js";
import { newGroup } from "../support/admins.js";
import { askBroker, BASE_SCOPES, connectionsOf, newBrokeredProvider } from "../support/broker.js";
import { CALLBACK, newClient, tokensFor } from "../support/flows.js";
import { serveWithInbox } from "../support/served.js";
import { newProvider, pressProvider, upstreamPerson } from "../support/upstream.js";

const { portico, inbox } = await serveWithInbox();
const wiki = await newClient(portico);
const ORIGIN = new URL(CALLBACK).origin;
const POPUP = { mode: "popup", origin: ORIGIN };
const DECLINED = { code: undefined, error: "access_denied" };

const loginPath = ({ slug }, params = {}) =>
  `/oauth2/login?${new URLSearchParams({ provider: slug, ...params })}`;
const userOf = async (agent) => dataOf(await agent.auth("GET security-state")).user;

async function expectRefused(provider, params, status = 400) {
  const page = await visitor(portico).open(loginPath(provider, params));
  expect(page, JSON.stringify(params)).toMatchObject({ left: false, status });
  expect(page.html).not.toContain("postMessage");
  return page;
}

/** What the page's script does in a window that has an opener. */
function runPopup({ document, response }) {
  const script = document.querySelector("script[data-message]");
  expect(response.headers.get("content-security-policy")).toContain(
    `'nonce-${script.getAttribute("nonce")}'`,
  );
  const dataset = {
    origin: script.getAttribute("data-origin"),
    message: script.getAttribute("data-message"),
  };
  const done = { closed: false };
  const postMessage = (message, target) => Object.assign(done, { message: { ...message }, target });
  const window = { opener: { postMessage }, close: () => (done.closed = true) };
  runInNewContext(script.rawText, { window, document: { currentScript: { dataset } } });
  return done;
}

const success = ({ slug }) => ({
  closed: true,
  target: ORIGIN,
  message: { type: "portico:sign-in", success: true, provider: slug },
});
const failure = ({ slug }, error) => ({
  closed: false,
  target: ORIGIN,
  message: { type: "portico:sign-in", success: false, provider: slug, error },
});

describe("by redirect", () => {
  test("it opens a session, and returns to a registered address or a path", async () => {
    const provider = await newBrokeredProvider(portico);
    const account = upstreamPerson();
    for (const [params, landing] of [
      [{ returnTo: CALLBACK }, CALLBACK],
      [{ returnTo: CALLBACK, client_id: wiki.id }, CALLBACK],
      [{ returnTo: "/account/security?tab=1" }, `${portico.issuer}/account/security?tab=1`],
    ]) {
      const agent = visitor(portico);
      expect((await provider.signIn(agent, account, loginPath(provider, params))).url.href).toBe(landing);
      expect((await userOf(agent)).email).toBe(account.email);
    }
  });

  test("any other returnTo is refused, with the parameter's name", async () => {
    const provider = await newBrokeredProvider(portico);
    const gone = await newClient(portico, { redirectUris: ["https://gone.example/cb"] });
    dataOf(await portico.admin("PUT", `/clients/${gone.id}`, { isActive: false }));
    const others = [
      "https://other.example/",
      "//other.example",
      "/\\other.example",
      "/\t/other.example",
      "javascript:1",
      "account",
    ];
    for (const returnTo of [...others, `${CALLBACK}/more`, `${CALLBACK}?x=1`, ORIGIN, gone.redirectUris[0]])
      await expectRefused(provider, { returnTo });
    const blog = await newClient(portico, { redirectUris: ["https://blog.example/cb"] });
    const { text } = await expectRefused(provider, { returnTo: CALLBACK, client_id: blog.id });
    expect(text).toContain("returnTo");
    expect(text).toContain("tell its administrator");
    expect(text).not.toContain("Try again");
  });

  test("so are unknown values, repeated ones, and a provider that the client does not offer", async () => {
    const provider = await newBrokeredProvider(portico);
    for (const params of [{ client_id: "unknown" }, { mode: "frame" }, { intent: "merge" }])
      await expectRefused(provider, params);
    await expectRefused({ slug: "unknown" }, {}, 404);
    await expectRefused(
      provider,
      { client_id: (await newClient(portico, { allowedProviders: [] })).id },
      404,
    );
    for (const path of ["/oauth2/login", `${loginPath(provider)}&returnTo=/&returnTo=/account`])
      expect((await visitor(portico).open(path)).status).toBe(400);
  });

  test("the callback works by POST too, once, and only in the browser that began", async () => {
    const provider = await newBrokeredProvider(portico);
    const agent = visitor(portico);
    const sent = await agent.open(loginPath(provider, { returnTo: CALLBACK }));
    const callback = new URL(provider.upstream.callbackFor(sent, upstreamPerson()));
    expect(callback.pathname).toBe("/oauth2/callback");
    expect((await visitor(portico).open(callback)).status).toBe(400);
    const posted = await agent.post(callback.pathname, callback.searchParams, {
      origin: provider.upstream.issuer,
    });
    expect(posted.location).toBe(CALLBACK);
    expect((await agent.open(callback)).status).toBe(400);
  });

  test("a failure at the provider gets a page, and no session", async () => {
    const provider = await newBrokeredProvider(portico);
    const agent = visitor(portico);
    const page = await provider.signIn(
      agent,
      upstreamPerson(),
      loginPath(provider, { returnTo: CALLBACK }),
      DECLINED,
    );
    expect(page).toMatchObject({ left: false, status: 403 });
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("prompt is brought down to what the provider supports", async () => {
    const provider = await newBrokeredProvider(portico);
    for (const [supported, prompt, sent] of [
      [undefined, "consent", "consent"],
      [undefined, "select_account", "login"],
      [undefined, "none login", "none"],
      [["select_account", "consent"], "login consent", "select_account consent"],
      [["login"], "consent create", undefined],
    ]) {
      provider.upstream.metadata.prompt_values_supported = supported;
      dataOf(await portico.admin("POST", `/providers/${provider.id}/refresh-discovery`));
      const { params } = await visitor(portico).open(loginPath(provider, { prompt }));
      expect(params.prompt, prompt).toBe(sent);
    }
  });
});

describe("in a popup", () => {
  test("a success tells the opener and closes the window", async () => {
    const provider = await newBrokeredProvider(portico);
    const agent = visitor(portico);
    const page = await provider.signIn(agent, upstreamPerson(), loginPath(provider, POPUP));
    expect(runPopup(page)).toEqual(success(provider));
    // That header would cut the window off from its opener.
    expect(page.response.headers.get("cross-origin-opener-policy")).toBeNull();
    expect(await agent.isSignedIn()).toBe(true);
  });

  test("a failure tells the opener its code, and stays open", async () => {
    const provider = await newBrokeredProvider(portico, { jitProvisioning: false });
    const agent = visitor(portico);
    const start = loginPath(provider, POPUP);
    const declined = await provider.signIn(agent, upstreamPerson(), start, DECLINED);
    expect(runPopup(declined)).toEqual(failure(provider, "upstream_declined"));
    expect(declined.text).toMatch(/cancel+ed/);
    expect(runPopup(await provider.signIn(agent, upstreamPerson(), start))).toEqual(
      failure(provider, "no_account"),
    );
    const sent = await agent.open(start);
    provider.upstream.close();
    const down = await agent.open(provider.upstream.callbackFor(sent, upstreamPerson()));
    expect(runPopup(down)).toEqual(failure(provider, "upstream_unavailable"));
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("the origin must be that of a registered address, and the result cannot be made up", async () => {
    const provider = await newBrokeredProvider(portico);
    for (const origin of [
      "",
      "*",
      "null",
      "https://other.example",
      "http://app.example",
      `${ORIGIN}:8443`,
      `${ORIGIN}/`,
      CALLBACK,
    ])
      await expectRefused(provider, { mode: "popup", origin });
    const blog = await newClient(portico, { redirectUris: ["https://blog.example/cb"] });
    await expectRefused(provider, { ...POPUP, client_id: blog.id });
    const madeUp = await visitor(portico).open(
      `/oauth2/popup?result=${btoa(JSON.stringify({ origin: ORIGIN }))}`,
    );
    expect(madeUp.status).toBe(400);
    expect(madeUp.html).not.toContain("postMessage");
  });
});

describe("intent=link", () => {
  const linksOf = async (user) => (await connectionsOf(portico, user)).linkedAccounts;

  test("it links the provider's account to the session's, unless that is someone else's", async () => {
    const provider = await newBrokeredProvider(portico);
    const [user, other, account] = [await person(portico), await person(portico), upstreamPerson()];
    const start = loginPath(provider, { intent: "link", returnTo: CALLBACK });
    expect((await provider.signIn(user.agent, account, start)).location).toBe(CALLBACK);
    expect(await linksOf(user)).toMatchObject([{ provider: provider.slug }]);
    expect((await user.agent.open(start)).location).toBe(CALLBACK);

    const taken = await provider.signIn(
      other.agent,
      account,
      loginPath(provider, { intent: "link", ...POPUP }),
    );
    expect(runPopup(taken).message.success).toBe(false);
    expect(await linksOf(other)).toEqual([]);
    expect((await userOf(other.agent)).id).toBe(other.id);
  });

  test("from another site, a page asks first", async () => {
    const provider = await newBrokeredProvider(portico);
    const { agent } = await person(portico);
    const headers = { "sec-fetch-site": "cross-site" };
    const page = await agent.open(loginPath(provider, { intent: "link", ...POPUP }), { headers });
    expect(page.url.pathname).toBe("/login/provider");
    const callback = provider.upstream.callbackFor(await agent.submit(page), upstreamPerson());
    expect(runPopup(await agent.open(callback))).toEqual(success(provider));
  });

  test("without a recent sign-in, the login page comes first", async () => {
    const provider = await newBrokeredProvider(portico);
    const user = await person(portico);
    await ageSessions(portico, user);
    for (const agent of [user.agent, visitor(portico)])
      expect((await agent.open(loginPath(provider, { intent: "link" }))).url.pathname).toBe("/login");
  });
});

describe("intent=invite", () => {
  async function invite(fields) {
    const { id, email } = dataOf(
      await portico.admin("POST", "/invitations", { email: newAddress(), ...fields }),
    );
    const { token } = await inbox.take(email, /invit/i);
    return { id, account: upstreamPerson({ email }), params: { intent: "invite", invitation_token: token } };
  }

  test("it accepts the invitation once, and leads to its landing instead of returnTo", async () => {
    const provider = await newBrokeredProvider(portico, { jitProvisioning: false });
    const { account, params } = await invite({ clientId: wiki.id, requiredProviderKeys: [provider.slug] });
    const agent = visitor(portico);
    const sent = await agent.open(loginPath(provider, { ...params, returnTo: CALLBACK }));
    const back = await agent.fetch(provider.upstream.callbackFor(sent, account));
    expect(back.headers.get("location")).toBe(`${portico.issuer}/account/open?app=${wiki.slug}`);
    expect((await userOf(agent)).email).toBe(account.email);
    await expectRefused(provider, params);
  });

  test("the token and the provider are checked before the trip, and again after it", async () => {
    const [provider, other] = [await newBrokeredProvider(portico), await newBrokeredProvider(portico)];
    await expectRefused(provider, { intent: "invite" });
    await expectRefused(provider, { intent: "invite", invitation_token: "unknown" });
    const app = await newClient(portico, { allowedProviders: [provider.slug] });
    const { id, account, params } = await invite({ clientId: app.id });
    const agent = visitor(portico);
    expect(runPopup(await agent.open(loginPath(other, { ...params, ...POPUP })))).toEqual(
      failure(other, "provider_required"),
    );

    const sent = await agent.open(loginPath(provider, { ...params, ...POPUP }));
    dataOf(await portico.admin("DELETE", `/invitations/${id}`));
    expect(runPopup(await agent.open(provider.upstream.callbackFor(sent, account))).message.success).toBe(
      false,
    );
    expect(await agent.isSignedIn()).toBe(false);
  });

  test("it works in a popup, and with additional_scopes", async () => {
    const provider = await newBrokeredProvider(portico);
    const [app, agent, { account, params }] = [await provider.newApp(), visitor(portico), await invite()];
    const start = loginPath(provider, { ...params, ...POPUP, client_id: app.id, additional_scopes: "files" });
    expect(runPopup(await provider.signIn(agent, account, start))).toEqual(success(provider));
    expect((await connectionsOf(portico, await userOf(agent))).providerGrants).toMatchObject([
      { scopes: [...BASE_SCOPES, "files"] },
    ]);
  });
});

describe("additional_scopes", () => {
  test("they become the client's grant, and add up", async () => {
    const provider = await newBrokeredProvider(portico);
    const [app, agent, account] = [await provider.newApp(), visitor(portico), upstreamPerson()];
    const common = { client_id: app.id, returnTo: CALLBACK };
    for (const params of [{ additional_scopes: "files" }, { additional_scopes: "calendar", intent: "link" }])
      expect(
        (await provider.signIn(agent, account, loginPath(provider, { ...common, ...params }))).location,
      ).toBe(CALLBACK);
    const { access_token } = await tokensFor(agent, app);
    expect(dataOf(await askBroker(portico, access_token, provider.slug)).scopes).toEqual([
      ...BASE_SCOPES,
      "files",
      "calendar",
    ]);
  });

  test("they need a first-party client that may have them", async () => {
    const provider = await newBrokeredProvider(portico);
    const [app, thirdParty] = [await provider.newApp(), await provider.newApp({ firstParty: false })];
    await expectRefused(provider, { additional_scopes: "files" });
    await expectRefused(provider, { additional_scopes: "mail", client_id: app.id });
    for (const { id } of [wiki, thirdParty])
      await expectRefused(provider, { additional_scopes: "files", client_id: id });

    const agent = visitor(portico);
    await provider.signIn(agent, upstreamPerson(), loginPath(provider, { client_id: thirdParty.id }));
    expect((await connectionsOf(portico, await userOf(agent))).providerGrants).toEqual([]);
  });
});

test("the rules of client_id apply", async () => {
  const [provider, { slug }] = [await newProvider(portico), await newGroup(portico)];
  const comeFor = async (fields) =>
    provider.signIn(
      visitor(portico),
      upstreamPerson(),
      loginPath(provider, { client_id: (await newClient(portico, fields)).id, returnTo: CALLBACK }),
    );
  expect((await comeFor({ allowedGroups: [slug] })).location).toBe(`${CALLBACK}?error=access_denied`);
  expect((await comeFor({ requireMfa: true })).url.pathname).toBe("/mfa/enroll");
});

describe("on the login page that comes before a link", () => {
  test("a provider that the client does not offer is refused before the trip", async () => {
    const [provider, other] = [await newProvider(portico), await newProvider(portico)];
    const [app, agent] = [await newClient(portico), visitor(portico)];
    const page = await agent.open(loginPath(provider, { intent: "link", client_id: app.id }));
    dataOf(await portico.admin("PUT", `/clients/${app.id}`, { allowedProviders: [provider.slug] }));

    const refused = await pressProvider(agent, page, other.slug);
    expect(refused.left).toBe(false);
    expect(refused.url.pathname).toBe("/login");
    expect(refused.url.searchParams.has("feedback")).toBe(true);
    expect((await pressProvider(agent, page, provider.slug)).url.origin).toBe(provider.upstream.issuer);
  });

  test("a third-party client gets no provider's tokens", async () => {
    const [provider, other] = [await newProvider(portico), await newBrokeredProvider(portico)];
    const [app, agent] = [await other.newApp({ firstParty: false }), visitor(portico)];
    const page = await agent.open(loginPath(provider, { intent: "link", client_id: app.id }));
    await agent.open(
      other.upstream.callbackFor(await pressProvider(agent, page, other.slug), upstreamPerson()),
    );
    expect((await connectionsOf(portico, await userOf(agent))).providerGrants).toEqual([]);
  });
});

test("a stranger's site cannot start the acceptance of an invitation", async () => {
  const [provider, email] = [await newProvider(portico), newAddress()];
  dataOf(await portico.admin("POST", "/invitations", { email }));
  const path = loginPath(provider, { intent: "invite", invitation_token: (await inbox.take(email)).token });
  const openFrom = (referer) => visitor(portico, { "sec-fetch-site": "cross-site", referer }).open(path);
  expect((await openFrom("https://stranger.example/")).url.pathname).toBe("/invite");
  expect((await openFrom(`${ORIGIN}/`)).url.origin).toBe(provider.upstream.issuer);
});
