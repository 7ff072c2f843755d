import { expect, test } from "vitest";
import { visitor } from "../support/accounts.js";
import { newClient, postForm, random, SIGNED_OUT, tokensFor } from "../support/flows.js";
import { logoutApp } from "../support/logout-app.js";
import { serveWithInbox } from "../support/served.js";
import { newProvider, upstreamPerson } from "../support/upstream.js";

const { portico } = await serveWithInbox();
const EVENTS = { "http://schemas.openid.net/event/backchannel-logout": {} };

async function signedIn(provider, person = upstreamPerson()) {
  const agent = visitor(portico);
  await provider.signIn(agent, person);
  return agent;
}

async function logOut(agent, meanwhile = () => undefined) {
  const { id_token } = await tokensFor(agent, await newClient(portico));
  await meanwhile();
  const query = new URLSearchParams({
    id_token_hint: id_token,
    post_logout_redirect_uri: SIGNED_OUT,
    state: "s",
  });
  const arrival = await agent.open(`/api/oidc/end-session?${query}`);
  expect(await agent.isSignedIn()).toBe(false);
  return arrival;
}

const tell = (provider, logout_token) => postLogout(provider, logout_token).then(({ status }) => status);
const postLogout = ({ backchannelLogoutUrl }, logout_token) =>
  fetch(backchannelLogoutUrl, { method: "POST", body: new URLSearchParams({ logout_token }) });
const logoutToken = ({ upstream }, claims) => upstream.sign({ jti: random(8), events: EVENTS, ...claims });

test("a logout goes on to the provider, and from there to the app", async () => {
  const provider = await newProvider(portico, { upstreamLogout: true });
  const agent = await signedIn(provider);
  const { url, params } = await logOut(agent);
  expect(url.origin + url.pathname).toBe(`${provider.upstream.issuer}/logout`);
  expect(params).toMatchObject({
    id_token_hint: expect.stringMatching(/^eyJ/),
    post_logout_redirect_uri: provider.postLogoutUrl,
  });
  expect((await agent.open(`${provider.postLogoutUrl}?state=${params.state}`)).location).toBe(
    `${SIGNED_OUT}?state=s`,
  );
  expect((await agent.open(`${provider.postLogoutUrl}?state=wrong`)).url.pathname).toBe("/logout");
});

test.each([
  [
    "has the setting off",
    (provider) => portico.admin("PUT", `/providers/${provider.id}`, { upstreamLogout: false }),
  ],
  ["has no such endpoint", ({ upstream }) => delete upstream.metadata.end_session_endpoint],
  ["is down", ({ upstream }) => upstream.close()],
  [
    "hangs",
    ({ upstream }) =>
      (upstream.routes["/.well-known/openid-configuration"] = () => new Promise(() => undefined)),
  ],
  ["was deleted", (provider) => portico.admin("DELETE", `/providers/${provider.id}`)],
])("it goes straight to the app if the provider %s", async (_, spoil) => {
  const provider = await newProvider(portico, { upstreamLogout: true });
  expect((await logOut(await signedIn(provider), () => spoil(provider))).location).toBe(
    `${SIGNED_OUT}?state=s`,
  );
});

test("the provider's logout ends the session that it names, and reaches the apps", async () => {
  const [provider, person, app] = [
    await newProvider(portico, { upstreamLogout: true }),
    upstreamPerson(),
    await logoutApp(portico),
  ];
  const agents = [
    await signedIn(provider, { ...person, sid: "one" }),
    await signedIn(provider, { ...person, sid: "two" }),
    await signedIn(provider),
  ];
  const open = () => Promise.all(agents.map((agent) => agent.isSignedIn()));
  await tokensFor(agents[0], app.client);

  expect(await tell(provider, await logoutToken(provider, { sid: "one" }))).toBe(200);
  expect(await open()).toEqual([false, true, true]);
  expect((await app.logout()).claims.events).toEqual(EVENTS);
  app.close();

  const everywhere = await logoutToken(provider, { sub: person.sub });
  await tell(provider, everywhere);
  expect(await open()).toEqual([false, false, true]);
  const later = await signedIn(provider, person);
  await tell(provider, everywhere);
  expect(await later.isSignedIn()).toBe(true);
});

test("a token that is no logout token of this provider's ends nothing", async () => {
  const [provider, unasked, person] = [
    await newProvider(portico, { upstreamLogout: true }),
    await newProvider(portico),
    upstreamPerson(),
  ];
  const agent = await signedIn(provider, person);
  const { sub } = person;
  const faults = [
    { events: undefined },
    { nonce: "n" },
    { jti: undefined },
    { sub: undefined },
    { aud: "x" },
    { iss: unasked.upstream.issuer },
    { iat: 1000 },
    { exp: 1000 },
  ];
  for (const fault of faults)
    expect(await tell(provider, await logoutToken(provider, { sub, ...fault })), JSON.stringify(fault)).toBe(
      400,
    );
  expect(await tell(unasked, await logoutToken(unasked, { sub }))).toBe(400);
  expect((await postForm(portico, `/oauth2/backchannel-logout/${provider.slug}`, {})).body.error).toBe(
    "invalid_request",
  );
  expect(await agent.isSignedIn()).toBe(true);
});
