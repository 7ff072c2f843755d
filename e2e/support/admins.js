import { randomBytes } from "node:crypto";
import { expect } from "vitest";
import { dataOf, person } from "./accounts.js";
import { Agent } from "./agent.js";
import { PASSWORD } from "./flows.js";
import { waitFor } from "./install.js";

export const newSlug = () => `s${randomBytes(5).toString("hex")}`;
export const statuses = (answers) => answers.map(({ status }) => status);
export const fieldsOf = (answer) => Object.keys(answer.error?.fields ?? {}).sort();

/** These give a function like `portico.admin`, which calls the admin API as someone else. */
export const withCookie = (agent) => (method, path, body) => agent.json(method, `/api/admin${path}`, body);
export const withToken = (portico, token) => (method, path, body) => portico.admin(method, path, body, token);

export async function newRole(portico, permissions, fields) {
  return dataOf(await portico.admin("POST", "/roles", { name: newSlug(), permissions, ...fields })).key;
}

export async function newGroup(portico, fields) {
  return dataOf(await portico.admin("POST", "/groups", { name: newSlug(), ...fields }));
}

export async function newKey(portico, fields) {
  const key = dataOf(await portico.admin("POST", "/api-keys", { name: "Script", ...fields }));
  return { ...key, admin: withToken(portico, key.secret) };
}

/** A signed-in person with a built-in role, or with a new one that has these permissions. */
export async function staff(portico, role) {
  const user = await person(portico, { role: Array.isArray(role) ? await newRole(portico, role) : role });
  return { ...user, admin: withCookie(user.agent) };
}

/** Each of `calls` is `[method, path, body]`. */
export async function expectStatus(admin, status, calls) {
  for (const [method, path, body] of calls)
    expect((await admin(method, path, body)).status, `${method} ${path} ${JSON.stringify(body)}`).toBe(
      status,
    );
}

/** A second tenant, at the server's other loopback name. It can stand wherever `portico` does. */
export async function addTenant(portico) {
  const issuer = `http://127.0.0.1:${portico.port}`;
  const tenant = dataOf(await portico.admin("POST", "/tenants", { slug: "acme", name: "Acme", issuer }));
  const discover = async () => (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  await waitFor(async () => (await discover()).issuer === issuer, "the tenant");
  const acme = Object.assign(Object.create(portico), { issuer, url: issuer, id: tenant.id });
  return { acme, link: tenant.setupLink };
}

/** Makes the tenant's first owner, as whom `tenant.admin` then calls unless it is given a token. */
export async function setUpTenant(tenant, link, email = "owner@acme.example") {
  const owner = { name: "Owner", email, password: `${PASSWORD} at acme` };
  const agent = new Agent(tenant);
  await agent.submit(await agent.open(link), owner);
  const byToken = tenant.admin.bind(tenant);
  tenant.admin = (method, path, body, token) =>
    token ? byToken(method, path, body, token) : withCookie(agent)(method, path, body);
  return { ...owner, agent };
}
