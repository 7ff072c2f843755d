import { hash, randomBytes } from "node:crypto";
import { Agent } from "./agent.js";

export const PASSWORD = "plum tractor violin 42";

/** Never called: the agent stops in front of it. */
export const CALLBACK = "https://app.example/callback";
export const SIGNED_OUT = "https://app.example/signed-out";

export const random = (bytes = 32) => randomBytes(bytes).toString("base64url");
export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

async function create(portico, path, body) {
  const answer = await portico.admin("POST", path, body);
  if (answer.status !== 201) throw new Error(JSON.stringify(answer));
  return answer.data;
}

export async function newUser(portico, fields = {}) {
  const email = `user-${randomBytes(6).toString("hex")}@example.com`;
  const body = { email, name: "Test User", emailVerified: true, password: PASSWORD, ...fields };
  return { ...(await create(portico, "/users", body)), password: body.password };
}

export function newClient(portico, fields = {}) {
  const addresses = { redirectUris: [CALLBACK], postLogoutRedirectUris: [SIGNED_OUT] };
  return create(portico, "/clients", { name: "Wiki", ...addresses, ...fields });
}

export function newService(portico, fields = {}) {
  return create(portico, "/clients", {
    name: "Worker",
    grantTypes: ["client_credentials"],
    allowedScopes: ["read", "write"],
    ...fields,
  });
}

export async function signedInAgent(portico, user) {
  const agent = new Agent(portico);
  const answer = await agent.signIn(user ?? (await newUser(portico)));
  if (!answer.data?.authenticated) throw new Error(JSON.stringify(answer));
  return agent;
}

function form(params) {
  return new URLSearchParams(Object.entries(params).filter(([, value]) => value !== undefined));
}

/** An authorization request with PKCE. A parameter given as undefined is left out. */
export function authorization(client, overrides = {}) {
  const verifier = random();
  const params = form({
    client_id: client.id,
    redirect_uri: client.redirectUris[0],
    response_type: "code",
    scope: "openid profile email",
    state: random(8),
    code_challenge: hash("sha256", verifier, "base64url"),
    code_challenge_method: "S256",
    ...overrides,
  });
  return {
    params,
    path: `/api/oidc/authorize?${params}`,
    state: params.get("state"),
    redemption: {
      grant_type: "authorization_code",
      redirect_uri: params.get("redirect_uri"),
      code_verifier: params.has("code_challenge") ? verifier : undefined,
    },
  };
}

export function basic(id, secret) {
  return `Basic ${Buffer.from(`${id}:${secret}`).toString("base64")}`;
}

async function answerOf(response) {
  return { status: response.status, headers: response.headers, body: await response.json() };
}

export async function postForm(portico, path, params, headers = {}) {
  return answerOf(await fetch(portico.url + path, { method: "POST", body: form(params), headers }));
}

function asClient(portico, path, client, params, headers) {
  if (!client.secret) return postForm(portico, path, { client_id: client.id, ...params }, headers);
  return postForm(portico, path, params, { authorization: basic(client.id, client.secret), ...headers });
}

export const token = (portico, client, params, headers) =>
  asClient(portico, "/api/oidc/token", client, params, headers);

export const refresh = (portico, client, refreshToken, scope) =>
  token(portico, client, { grant_type: "refresh_token", refresh_token: refreshToken, scope });

export const introspect = (portico, client, value) =>
  asClient(portico, "/api/oidc/token/introspect", client, { token: value });

export const isActive = async (portico, client, value) =>
  (await introspect(portico, client, value)).body.active;

export const revoke = (portico, client, value, headers) =>
  asClient(portico, "/api/oidc/token/revoke", client, { token: value }, headers);

export async function userinfo(portico, accessToken, headers = {}) {
  const init = { headers: { authorization: `Bearer ${accessToken}`, ...headers } };
  return answerOf(await fetch(`${portico.url}/api/oidc/userinfo`, init));
}

export async function serviceToken(portico, client, scope) {
  return (await token(portico, client, { grant_type: "client_credentials", scope })).body.access_token;
}

/** The parameters that redeem a fresh code, for an agent that is signed in. */
export async function codeFor(agent, client, overrides) {
  const request = authorization(client, overrides);
  const { params } = await agent.open(request.path);
  if (!params?.code) throw new Error(`No code: ${JSON.stringify(params)}`);
  return { ...request.redemption, code: params.code };
}

export async function tokensFor(agent, client, overrides) {
  const { status, body } = await token(agent.portico, client, await codeFor(agent, client, overrides));
  if (status !== 200) throw new Error(JSON.stringify(body));
  return body;
}
