import { randomBytes, randomInt } from "node:crypto";
import { decodeJwt } from "jose";
import { TOTP } from "otpauth";
import { Agent } from "./agent.js";
import { Authenticator } from "./authenticator.js";
import { newUser, tokensFor } from "./flows.js";

export const newAddress = () => `person-${randomBytes(6).toString("hex")}@example.com`;
export const newPhone = () => `+1999${randomInt(1e9, 1e10)}`;
export const otherCode = (code) => String((Number(code) + 1) % 1e6).padStart(6, "0");
export const successes = (answers) => answers.filter(({ success }) => success).length;

/** A browser at a network address of its own. */
export function visitor(portico, headers = {}) {
  return new Agent(portico, { "x-forwarded-for": `10.${[...randomBytes(3)].join(".")}`, ...headers });
}

export function dataOf(answer) {
  if (!answer.success) throw new Error(JSON.stringify(answer.error));
  return answer.data;
}

/** A new user, signed in. */
export async function person(portico, fields) {
  const [user, agent] = [await newUser(portico, fields), visitor(portico)];
  dataOf(await agent.signIn(user));
  return { ...user, agent };
}

export const idTokenOf = async (agent, client, overrides) =>
  decodeJwt((await tokensFor(agent, client, overrides)).id_token);

export const totpCode = (secret, stepsAhead = 0) =>
  new TOTP({ secret }).generate({ timestamp: Date.now() + stepsAhead * 30_000 });

/** A code that is not spent, without the wait for the next time step. */
export async function freshCode(portico, { id, secret }) {
  await portico.sql(`UPDATE factors SET "lastStep" = 0 WHERE "userId" = $1`, [id]);
  return totpCode(secret);
}

export async function addTotp(agent) {
  const { secret } = dataOf(await agent.auth("mfa/totp/enroll"));
  return { secret, ...dataOf(await agent.auth("mfa/totp/activate", { code: totpCode(secret) })) };
}

export async function personWithTotp(portico, fields) {
  const user = await person(portico, fields);
  return { ...user, ...(await addTotp(user.agent)) };
}

export async function addMessageFactor(agent, inbox, address) {
  const type = address.includes("@") ? "email" : "sms";
  dataOf(await agent.auth(`mfa/${type}/enroll`, type === "sms" ? { phoneNumber: address } : {}));
  const { code } = await inbox.take(address, /confirmation code/);
  return dataOf(await agent.auth(`mfa/${type}/activate`, { code }));
}

export async function addPasskey(agent) {
  const key = new Authenticator(agent.portico.issuer);
  const { publicKey } = dataOf(await agent.auth("passkeys/register/begin"));
  return { key, ...dataOf(await agent.auth("passkeys/register/finish", key.create(publicKey))) };
}

export async function assertionOf(agent, key, quirks) {
  return key.get(dataOf(await agent.auth("passkeys/login/begin")).publicKey, quirks);
}

export async function signInByMessage(agent, inbox, identifier) {
  dataOf(await agent.auth("passwordless/start", { identifier }));
  return agent.auth("passwordless/confirm", { token: (await inbox.take(identifier, /^Sign in/)).token });
}

export async function resetByMail(agent, inbox, email, newPassword) {
  dataOf(await agent.auth("email/password-reset-request", { email }));
  const { token } = await inbox.take(email, /^Reset/);
  return dataOf(await agent.auth("email/password-reset-confirm", { token, newPassword }));
}

/** As if the user had signed in an hour ago. */
export function ageSessions(portico, { id }) {
  return portico.sql(
    `UPDATE sessions SET "authTime" = "authTime" - interval '1 hour', "steppedUpAt" = "steppedUpAt" - interval '1 hour'
     WHERE "userId" = $1`,
    [id],
  );
}

export const endCooldowns = (portico) =>
  portico.sql("DELETE FROM rate_limits WHERE key ~ '^send-(request|resend):'");
