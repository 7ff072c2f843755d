// A Portico that can call nothing but the tests' own mocks, with one of everything in it.
import { fileURLToPath } from "node:url";
import { afterAll, afterEach, expect } from "vitest";
import { dataOf, person } from "../../support/accounts.js";
import { newSlug } from "../../support/admins.js";
import { newSigner } from "../../support/binding.js";
import * as flow from "../../support/flows.js";
import { httpServer } from "../../support/http-server.js";
import { openInbox } from "../../support/inbox.js";
import { Install, SECRET, SHORT_LIVED } from "../../support/install.js";
import { newDatabase } from "../../support/served.js";

/** Whatever is asked of it, it answers as an issuer at that path would describe itself. */
async function openMock() {
  const mock = await httpServer((request, response) => {
    const issuer = mock.origin + request.url.split("/.well-known")[0];
    const endpoints = { authorization_endpoint: issuer, token_endpoint: issuer, jwks_uri: issuer };
    response.end(JSON.stringify({ issuer, ...endpoints, keys: [] }));
  });
  return mock;
}

/** After each test, the log must hold no error. `mocks` are further URLs that it may call. */
export async function serveFenced({ nodeOptions = [], mocks = [] } = {}) {
  const [mock, inbox, databaseUrl] = await Promise.all([openMock(), openInbox(), newDatabase()]);
  const urls = [databaseUrl, mock.origin, ...mocks, ...Object.values(inbox.env)].filter((url) =>
    URL.canParse(url),
  );
  const [node, ...args] = SHORT_LIVED;
  const portico = await Install.create({
    command: [node, "--import", fileURLToPath(new URL("fence.js", import.meta.url)), ...nodeOptions, ...args],
    env: {
      ...inbox.env,
      FENCE_PORTS: urls.map((url) => new URL(url).port).join(),
      DATABASE_URL: databaseUrl,
      PORTICO_SECRET: SECRET,
      PORTICO_TRUSTED_PROXIES: "127.0.0.1, ::1",
      PORTICO_CLIENT_CERT_HEADER: "x-client-cert",
      PORTICO_COUNTRY_HEADER: "x-country",
      PORTICO_PWNED_PASSWORDS_URL: mock.origin,
    },
  });
  afterAll(async () => {
    await portico.remove();
    await inbox.close();
    mock.close();
  });
  afterEach(() => {
    const errors = portico.output.split("\n").filter((line) => /"level":"(error|fatal)"/.test(line));
    portico.output = "";
    expect(errors.length, errors.join("\n")).toBe(0);
    expect([portico.server.exitCode, portico.server.signalCode]).toEqual([null, null]);
  });
  return Object.assign(await portico.start(), { mock: mock.origin, inbox });
}

/** With a heap that could not hold what the tests of the limits send. */
export const serveCapped = (mocks) => serveFenced({ nodeOptions: ["--max-old-space-size=192"], mocks });

export async function populate(portico) {
  const { mock } = portico;
  const create = async (path, body) => dataOf(await portico.admin("POST", path, body));
  const settings = { smsEnabled: true, solanaEnabled: true, passwordlessEnabled: true, signupMode: "open" };
  dataOf(
    await portico.admin("PUT", "/settings", {
      ...settings,
      dynamicRegistrationEnabled: true,
      dpopNonces: false,
    }),
  );

  const signer = await newSigner();
  const jwks = { keys: [signer.jwk] };
  const user = await person(portico, { username: newSlug() });
  const api = await create("/apis", {
    name: "Tickets",
    identifier: `${mock}/tickets`,
    authorizationDetailTypes: [{ type: "ticket", description: "A ticket" }],
  });
  const client = await flow.newClient(portico, {
    redirectUris: [`${mock}/callback`],
    postLogoutRedirectUris: [`${mock}/signed-out`],
    allowedResources: [api.identifier],
    grantTypes: [
      ...["authorization_code", "refresh_token", "client_credentials"],
      ...["device_code", "token-exchange"].map((type) => `urn:ietf:params:oauth:grant-type:${type}`),
    ],
  });
  const group = await create("/groups", { name: "Staff", members: [{ userId: user.id, role: "manager" }] });
  const role = await create("/roles", { name: "Reader", permissions: ["users:read"] });
  const provider = await create("/providers", {
    type: "oidc",
    name: "Acme ID",
    issuerUri: `${mock}/upstream`,
    clientId: "portico",
    clientSecret: "upstream-secret",
  });
  const things = {
    users: user,
    clients: client,
    apis: api,
    groups: group,
    roles: role,
    providers: provider,
    themes: await create("/themes", { name: "Plain" }),
    invitations: await create("/invitations", { email: "invited@example.com" }),
    webhooks: await create("/webhooks", { url: `${mock}/hook`, events: ["user.deleted"] }),
    "api-keys": await create("/api-keys", { name: "Script", role: role.key }),
    "access-rules": await create("/access-rules", { name: "Nowhere", effect: "deny", countries: ["AQ"] }),
    "trusted-issuers": await create("/trusted-issuers", {
      name: "CI",
      issuer: `${mock}/ci`,
      jwks,
      role: role.key,
    }),
  };
  const ids = Object.fromEntries(Object.entries(things).map(([kind, { id }]) => [kind, id]));
  const values = {
    ...{
      userId: user.id,
      clientId: client.id,
      client_id: client.id,
      client_slug: client.slug,
      themeId: ids.themes,
    },
    ...{ providerId: provider.id, provider: provider.slug, group: group.slug, groups: group.slug },
    ...{ role: role.key, permissions: "users:read", phone: "+19995550100", code: "123456" },
    ...{ password: flow.PASSWORD, currentPassword: flow.PASSWORD, newPassword: flow.PASSWORD },
    ...{ networks: "192.0.2.0/24", countries: "AQ", timeZone: "UTC", locale: "en" },
  };
  return { ...things, mock, signer, jwks, ids, values };
}

let visitors = 0;

/** Each request claims an address of its own, or the rate limits would answer in place of the code behind them. */
export async function send(agent, path, { headers, ...init } = {}) {
  const address = `10.1.${(++visitors >> 8) & 255}.${visitors & 255}`;
  const response = await agent.fetch(path, {
    ...init,
    headers: { origin: agent.portico.issuer, "x-forwarded-for": address, ...headers },
  });
  const isEndless = response.headers.get("content-type")?.includes("event-stream");
  const body = await (isEndless ? response.body.cancel() : response.text());
  expect(response.status, `${init.method ?? "GET"} ${path.slice(0, 300)}`).not.toBe(500);
  return { status: response.status, headers: response.headers, body };
}
