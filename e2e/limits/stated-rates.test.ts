// The rates of the docs, under a capped heap. A count is moved on in the database, which saves thousands of requests.
import { expect, test } from "vitest";
import {
  addMessageFactor,
  assertionOf,
  dataOf,
  newAddress,
  newPhone,
  person,
  visitor,
} from "../support/accounts.js";
import { newSlug } from "../support/admins.js";
import { Authenticator } from "../support/authenticator.js";
import * as flow from "../support/flows.js";
import { newSigningKey, openSamlProvider, postAnswer, requestIn } from "../support/saml-provider.js";
import { newWallet } from "../support/wallet.js";
import { populate, serveCapped } from "./support/world.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

const portico = await serveCapped();
const world = await populate(portico);
const { clients: client, users: user } = world;
const asClient = { client_id: client.id, client_secret: client.secret };
const page = async (opening) => (await opening).response;

// Each takes a new visitor, and gives the request that is counted.
const wrongPassword = (agent) => () => agent.signIn({ email: user.email, password: "not the password" });
const wrongCode = (agent) => () => agent.auth("passwordless/confirm", { email: user.email, code: "000000" });
const signUp = (agent) => () => agent.auth("sign-up/email", { email: newAddress() });
const mail = (agent) => () => agent.auth("passwordless/start", { email: newAddress() });
const sms = (agent) => () => agent.auth("passwordless/start", { phoneNumber: newPhone() });
const walletChallenge = (agent) => () => agent.auth("solana/challenge", {});
const register = (agent) => () =>
  agent.json("POST", "/api/oidc/register", { redirect_uris: [flow.CALLBACK] });
const authorize = (agent) => () => agent.fetch(flow.authorization(client).path);
const tripToProvider = (agent) => () => agent.fetch(`/oauth2/login?provider=${world.providers.slug}`);
const startDevice = (agent) => () => page(agent.post("/api/oidc/device", { ...asClient, scope: "openid" }));
const wrongSecret = (agent) => () =>
  page(
    agent.post("/api/oidc/token", { ...asClient, client_secret: "wrong", grant_type: "client_credentials" }),
  );

function unknownPasskey(agent) {
  const key = new Authenticator(portico.issuer);
  return async () => agent.auth("passkeys/login/finish", await assertionOf(agent, key));
}

function wrongSignature(agent) {
  const output = newWallet().signIn({ domain: "elsewhere.example" });
  return () => agent.auth("solana/login", { output });
}

async function wrongSamlAnswer(agent) {
  const metadataXml = (await openSamlProvider(newSigningKey())).metadata();
  const { slug } = dataOf(
    await portico.admin("POST", "/providers", { type: "saml", slug: newSlug(), metadataXml }),
  );
  const request = requestIn(await agent.open(`/oauth2/login?provider=${slug}`));
  return () => page(postAnswer(agent, request, "x"));
}

async function changeOfAddress() {
  const { agent } = await person(portico);
  return () => agent.auth("email/change-request", { newEmail: newAddress(), currentPassword: flow.PASSWORD });
}

async function confirmationCode() {
  const { agent } = await person(portico);
  return () => agent.auth("mfa/sms/enroll", { phoneNumber: newPhone() });
}

async function secondStepCode(agent) {
  const holder = await person(portico);
  await addMessageFactor(holder.agent, portico.inbox, holder.email);
  let answer = await agent.signIn(holder);
  return async () => (answer = await agent.auth("mfa/resend", { mfaToken: dataOf(answer).mfaToken }));
}

/** Asks once, moves that count to one short of its limit, and gives the next two answers. */
async function lastAndOneMore(counter, limit, seconds, ask) {
  const others = () => portico.sql("DELETE FROM rate_limits WHERE key NOT LIKE $1", [`${counter}:%`]);
  await portico.sql("DELETE FROM rate_limits");
  const began = Date.now();
  await ask();
  await others();
  const [count] = await portico.sql("UPDATE rate_limits SET points = $1 RETURNING expire", [limit - 1]);
  const windowOpened = count.expire - seconds * 1000;
  expect(windowOpened).toBeGreaterThanOrEqual(began);
  expect(windowOpened).toBeLessThanOrEqual(Date.now());
  const last = await ask();
  await others();
  return [last, await ask()];
}

test.each([
  ["guess-pair", 10, 15 * MINUTE, wrongPassword],
  ["guess-address", 100, 15 * MINUTE, wrongPassword],
  ["guess-account", 60, HOUR, wrongPassword],
  ["code-burst", 10, 15 * MINUTE, wrongCode],
  ["code-day", 30, DAY, wrongCode],
  ["code-address", 100, 15 * MINUTE, wrongCode],
  ["passkey-failures", 100, 15 * MINUTE, unknownPasskey],
  ["sign-up", 100, 15 * MINUTE, signUp],
  ["client-auth", 30, MINUTE, wrongSecret],
  ["new-attempts", 600, MINUTE, authorize],
  ["upstream-flows", 300, MINUTE, tripToProvider],
  ["saml-refusals", 20, MINUTE, wrongSamlAnswer],
  ["wallet-challenges", 60, MINUTE, walletChallenge],
  ["wallet-failures", 100, 15 * MINUTE, wrongSignature],
  ["device-requests", 120, MINUTE, startDevice],
  ["registrations", 30, HOUR, register],
  ["all-registrations", 1000, HOUR, register],
  ["send-mail-address", 100, 15 * MINUTE, mail],
  ["send-sms-address", 30, HOUR, sms],
  ["second-step-codes", 15, HOUR, secondStepCode],
  ["contact-codes", 10, HOUR, confirmationCode],
  ["email-change", 6, HOUR, changeOfAddress],
])("%s allows %d in %d seconds, and then answers 429", async (counter, limit, seconds, prepare) => {
  const [last, refused] = await lastAndOneMore(counter, limit, seconds, await prepare(visitor(portico)));
  expect(last.status).toBeLessThan(429);
  expect(refused.status).toBe(429);
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
});

test("after 10 wrong device codes in 5 minutes, the form says to wait", async () => {
  const agent = visitor(portico);
  const enter = () => agent.post("/device/submit", { user_code: "BCDF-GHJK" });
  const [last, refused] = await lastAndOneMore("device-codes", 10, 5 * MINUTE, enter);
  expect([last.text, refused.text].map((text) => /too many/i.test(text))).toEqual([false, true]);
});

test.each([
  ["send-request", 1, MINUTE, "email/password-reset-request"],
  ["send-resend", 1, 30, "passwordless/start"],
  ["send-recipient", 6, HOUR, "email/password-reset-request"],
])("%s allows %d in %d seconds, and then sends nothing", async (counter, limit, seconds, call) => {
  const [agent, { email }] = [visitor(portico), await flow.newUser(portico)];
  await lastAndOneMore(counter, limit, seconds, async () => dataOf(await agent.auth(call, { email })));
  expect(await portico.inbox.rest(portico, email)).toHaveLength(2);
});
