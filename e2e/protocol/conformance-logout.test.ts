// The RP-Initiated Logout plan, and the cases of that specification which the plan leaves out.
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import { authorization, newClient, newUser, SIGNED_OUT, signedInAgent, tokensFor } from "../support/flows.js";
import { servePortico } from "../support/served.js";

const portico = await servePortico();
const client = await newClient(portico);
const STATE = "a-b_c.d~e +/&=?#%;\"'<>";

async function signedIn(app = client, user = undefined) {
  const agent = await signedInAgent(portico, user);
  const tokens = await tokensFor(agent, app);
  const params = (overrides = {}) =>
    Object.entries({
      id_token_hint: tokens.id_token,
      post_logout_redirect_uri: SIGNED_OUT,
      state: STATE,
      ...overrides,
    }).filter(([, value]) => value !== undefined);
  const logOut = (overrides = {}) =>
    agent.open(`/api/oidc/end-session?${new URLSearchParams(params(overrides))}`);
  const silentError = async () =>
    (await agent.open(authorization(app, { prompt: "none" }).path)).params.error;
  return { agent, tokens, params, logOut, silentError };
}

describe("oidcc-rp-initiated-logout", () => {
  test("returns with the same state", async () => {
    const { logOut, silentError } = await signedIn();
    const { url, params } = await logOut();
    expect([url.origin + url.pathname, params]).toEqual([SIGNED_OUT, { state: STATE }]);
    expect(await silentError()).toBe("login_required");
  });

  const signedByOthers = async (idToken) =>
    new SignJWT(decodeJwt(idToken))
      .setProtectedHeader(decodeProtectedHeader(idToken))
      .sign((await generateKeyPair("RS256")).privateKey);

  test.each([
    [
      "bad-post-logout-redirect-uri",
      () => ({ post_logout_redirect_uri: "https://app.example/other" }),
      "logout_uri_unregistered",
    ],
    [
      "query-added-to-post-logout-redirect-uri",
      () => ({ post_logout_redirect_uri: `${SIGNED_OUT}?foo=bar` }),
      "logout_uri_unregistered",
    ],
    [
      "modified-id-token-hint",
      (idToken) => ({ id_token_hint: new UnsecuredJWT(decodeJwt(idToken)).encode() }),
      "logout_hint_invalid",
    ],
    [
      "bad-id-token-hint",
      async (idToken) => ({ id_token_hint: await signedByOthers(idToken) }),
      "logout_hint_invalid",
    ],
    ["no-id-token-hint", () => ({ id_token_hint: undefined }), "logout_client_missing"],
  ])("-%s", async (_, overridesFor, reason) => {
    const { logOut, tokens, agent } = await signedIn();
    const page = await logOut(await overridesFor(tokens.id_token));
    expect(page).toMatchObject({ left: false, status: 400 });
    expect(await portico.reasonFor(page.response)).toBe(reason);
    expect(await agent.isSignedIn()).toBe(true);
  });

  test.each([
    ["no-params", undefined],
    ["only-state", STATE],
  ])("-%s", async (_, state) => {
    const { logOut, agent, silentError } = await signedIn();
    const question = await logOut({ id_token_hint: undefined, post_logout_redirect_uri: undefined, state });
    expect(await agent.isSignedIn()).toBe(true);
    expect((await agent.submit(question)).text).toContain("You are signed out");
    expect(await silentError()).toBe("login_required");
  });

  test("-no-post-logout-redirect-uri", async () => {
    const { logOut, silentError } = await signedIn();
    expect((await logOut({ post_logout_redirect_uri: undefined })).text).toContain("You are signed out");
    expect(await silentError()).toBe("login_required");
  });

  test("-no-state", async () => {
    const { logOut, silentError } = await signedIn();
    expect((await logOut({ state: undefined })).location).toBe(SIGNED_OUT);
    expect(await silentError()).toBe("login_required");
  });
});

test("logout works by POST", async () => {
  const { agent, params } = await signedIn();
  const page = await agent.post("/api/oidc/end-session", params(), { origin: "https://app.example" });
  expect(page.params).toEqual({ state: STATE });
  expect(await agent.isSignedIn()).toBe(false);
});

test("client_id without a hint is confirmed first, and then returns", async () => {
  const { agent, logOut } = await signedIn();
  const question = await logOut({ id_token_hint: undefined, client_id: client.id });
  expect(question.text).toContain("Wiki asks to sign you out");
  expect(await agent.isSignedIn()).toBe(true);
  expect((await agent.submit(question)).params).toEqual({ state: STATE });
  expect(await agent.isSignedIn()).toBe(false);
});

test("a hint from another session of the same person is confirmed first", async () => {
  const user = await newUser(portico);
  const [here, there] = [await signedIn(client, user), await signedIn(client, user)];
  expect((await here.logOut({ id_token_hint: there.tokens.id_token })).text).toContain("Sign out?");
  expect([await here.agent.isSignedIn(), await there.agent.isSignedIn()]).toEqual([true, true]);
});

test("an expired hint of a pairwise client counts", async () => {
  await portico.admin("PUT", "/settings", { idTokenTtl: 1 });
  const { logOut, tokens } = await signedIn(await newClient(portico, { subjectType: "pairwise" }));
  await portico.admin("PUT", "/settings", { idTokenTtl: 600 });
  await expect.poll(() => Date.now() / 1000).toBeGreaterThan(decodeJwt(tokens.id_token).exp);
  expect((await logOut()).left).toBe(true);
});

test("another client's address, another client's id and an access token as the hint are refused", async () => {
  const other = await newClient(portico, { postLogoutRedirectUris: ["https://other.example/"] });
  const { logOut, tokens } = await signedIn();
  const reasonFor = async (overrides) => portico.reasonFor((await logOut(overrides)).response);
  expect(await reasonFor({ post_logout_redirect_uri: "https://other.example/" })).toBe(
    "logout_uri_unregistered",
  );
  expect(await reasonFor({ client_id: other.id })).toBe("logout_client_differs");
  expect(await reasonFor({ id_token_hint: tokens.access_token })).toBe("logout_hint_invalid");
});

test("someone who is signed out already goes straight back", async () => {
  const { logOut } = await signedIn();
  await logOut();
  expect((await logOut()).params).toEqual({ state: STATE });
});

test("another site cannot press the confirmation button", async () => {
  const { agent } = await signedIn();
  expect((await agent.post("/logout/submit", {}, { origin: "https://other.example" })).status).toBe(403);
  expect(await agent.isSignedIn()).toBe(true);
});
