// The measured work, the same for any provider. A `side` says where its endpoints are and who is signed in.
import { hash } from "node:crypto";
import { basic, CALLBACK, PASSWORD, random } from "../e2e/support/flows.js";
import { load, timed } from "./load.js";

export const SECRET = random();
export const SECONDS = 5;
/** In less time there would be only a few hundred sign-ins, and the wait for the last seal would weigh a tenth. */
export const PASSWORD_SECONDS = 15;
const TOKENS = 10_000;
const FIRST_SEEN = 3000;
const VERIFIER = random();
const FORM = "application/x-www-form-urlencoded";

const partOf = (jwt, index) => JSON.parse(Buffer.from(jwt.split(".", 2)[index], "base64url"));
const isAccessJwt = (token) => {
  const { alg, typ } = partOf(token, 0);
  return alg === "ES256" && typ === "at+jwt";
};

function check(isRight, answer) {
  if (!isRight) throw new Error(`A wrong answer: ${JSON.stringify(answer)}`);
}

function bodyOf(answer) {
  check(answer.status === 200, answer);
  return JSON.parse(answer.text);
}

const credentials = new Map();
async function post(send, path, host, clientId, body) {
  if (!credentials.has(clientId)) credentials.set(clientId, basic(clientId, SECRET));
  const headers = ["host", host, "authorization", credentials.get(clientId), "content-type", FORM];
  return bodyOf(await send({ method: "POST", path, headers, body }));
}

export function authorizePath(side, clientId, more) {
  const query = new URLSearchParams({
    client_id: clientId,
    redirect_uri: CALLBACK,
    response_type: "code",
    scope: "openid profile email read",
    state: "state",
    code_challenge: hash("sha256", VERIFIER, "base64url"),
    code_challenge_method: "S256",
    ...more,
  });
  return `${side.paths.authorize}?${query}`;
}

const REDEMPTION = new URLSearchParams({
  grant_type: "authorization_code",
  redirect_uri: CALLBACK,
  code_verifier: VERIFIER,
}).toString();

/** Gives a step that signs a person in to the client by their session. */
function codeFlow(side, clientId) {
  const path = authorizePath(side, clientId);
  return async (send, person) => {
    const answer = await send({
      method: "GET",
      path,
      headers: ["host", person.host, "cookie", person.cookie],
    });
    const [, code] = /[?&]code=([\w-]+)/.exec(answer.headers.location) ?? [];
    check(code && answer.headers.location.startsWith(CALLBACK), answer);
    return post(send, side.paths.token, person.host, clientId, `${REDEMPTION}&code=${code}`);
  };
}

function checkTokens(tokens, person) {
  const isRight =
    isAccessJwt(tokens.access_token) &&
    tokens.refresh_token &&
    partOf(tokens.id_token, 1).email === person.email;
  check(isRight, tokens);
}

async function newTokens(side, clientId, count = TOKENS) {
  const [held, signIn] = [[], codeFlow(side, clientId)];
  await load(side.port, { count }, async (send) => {
    const person = side.nextPerson();
    held.push({ person, ...(await signIn(send, person)) });
  });
  return held;
}

/** Goes round the side's tokens, from where the last round stopped. */
async function overTokens(side, clientId, step) {
  side.held ??= {};
  const held = (side.held[clientId] ??= await newTokens(side, clientId));
  side.turn ??= 0;
  return load(side.port, { seconds: SECONDS }, (send) => step(send, held[side.turn++ % TOKENS]));
}

async function introspect(send, side, { person, access_token: token }) {
  const answer = await post(
    send,
    side.paths.introspect,
    person.host,
    side.clientForLookups,
    `token=${token}&token_type_hint=access_token`,
  );
  check(answer.active === true && answer.sub === person.id, answer);
}

export const WORKLOADS = {
  client_credentials: (side) =>
    load(side.port, { seconds: SECONDS }, async (send) => {
      const body = "grant_type=client_credentials&scope=read";
      const answer = await post(send, side.paths.token, side.nextHost(), "service", body);
      check(isAccessJwt(answer.access_token), answer);
    }),

  introspection: (side) =>
    overTokens(side, side.clientForLookups, (send, held) => introspect(send, side, held)),

  userinfo: (side) =>
    overTokens(side, side.clientForLookups, async (send, { person, access_token: token }) => {
      const headers = ["host", person.host, "authorization", `Bearer ${token}`];
      const claims = bodyOf(await send({ method: "GET", path: side.paths.userinfo, headers }));
      check(claims.sub === person.id && claims.email === person.email, claims);
    }),

  refresh: (side) =>
    overTokens(side, "app", async (send, held) => {
      const body = `grant_type=refresh_token&refresh_token=${held.refresh_token}`;
      const tokens = await post(send, side.paths.token, held.person.host, "app", body);
      checkTokens(tokens, held.person);
      check(tokens.refresh_token !== held.refresh_token, tokens);
      held.refresh_token = tokens.refresh_token;
    }),

  "authorize and code": (side) => {
    const signIn = codeFlow(side, "app");
    return load(side.port, { seconds: SECONDS }, async (send) => {
      const person = side.nextPerson();
      checkTokens(await signIn(send, person), person);
    });
  },
};

/** Portico remembers which signatures it has checked, which does not help here. */
export async function firstIntrospection(side) {
  const held = await newTokens(side, side.clientForLookups, FIRST_SEEN);
  await side.settled?.();
  return load(side.port, { count: FIRST_SEEN }, (send, index) => introspect(send, side, held[index]));
}

/** Portico's alone: the peer leaves passwords to its host. */
export function passwordSignIn(side) {
  return load(side.port, { seconds: PASSWORD_SECONDS }, async (send) => {
    const { host, email, id } = side.nextPerson();
    const headers = ["host", host, "origin", `http://${host}`, "content-type", "application/json"];
    const body = JSON.stringify({ email, password: PASSWORD });
    const { data } = bodyOf(await send({ method: "POST", path: "/api/auth/sign-in/email", headers, body }));
    check(data.authenticated && data.user.id === id, data);
  });
}

/** From an app's request to its code, but for rendering the page. One address may begin only 600 of these a minute. */
export function hostedSignIn(side) {
  const start = authorizePath(side, "app");
  return load(side.port, { seconds: PASSWORD_SECONDS, ownAddresses: true }, async (send) => {
    const { host, email } = side.nextPerson();
    const toLogin = await send({ method: "GET", path: start, headers: { host } });
    check(toLogin.status === 303, toLogin);
    const attempt = new URL(toLogin.headers.location).searchParams.get("attempt");
    const cookie = [toLogin.headers["set-cookie"]]
      .flat()
      .map((line) => line.split(";")[0])
      .join("; ");
    const accepted = await send({
      method: "POST",
      path: "/login/submit",
      headers: { host, cookie, origin: `http://${host}`, "content-type": FORM },
      body: new URLSearchParams({ attempt, email, password: PASSWORD }).toString(),
    });
    check(accepted.status === 303, accepted);
    const { pathname, search } = new URL(accepted.headers.location);
    const toApp = await send({ method: "GET", path: pathname + search, headers: { host, cookie } });
    check(toApp.headers.location?.startsWith(`${CALLBACK}?code=`), toApp);
  });
}

/** Portico seals its audit entries afterwards. The wait for the last of them counts toward the round. */
export async function untilSettled(side, work) {
  const { rate, p99, seconds } = await work(side);
  const [milliseconds] = await timed(side.settled);
  return { rate: (rate * seconds) / (seconds + milliseconds / 1000), p99 };
}
