// A Portico with people who are signed in, as a side for the workloads.
import { hash } from "node:crypto";
import { dataOf } from "../e2e/support/accounts.js";
import { allSealed } from "../e2e/support/audit.js";
import { CALLBACK, newUser, random, signedInAgent } from "../e2e/support/flows.js";
import { load, repeat } from "./load.js";
import { SECRET } from "./workloads.js";

const PATHS = {
  authorize: "/api/oidc/authorize",
  token: "/api/oidc/token",
  introspect: "/api/oidc/token/introspect",
  userinfo: "/api/oidc/userinfo",
};

/** A prime, so that one request after another is for rows far apart, and every person gets a turn. */
const STRIDE = 7919;

const shared = { secret: SECRET, accessTokenTtl: 3600 };
const CLIENTS = [
  { ...shared, id: "service", name: "Service", grantTypes: ["client_credentials"], allowedScopes: ["read"] },
  {
    ...shared,
    id: "app",
    name: "App",
    idTokenAlg: "ES256",
    grantTypes: ["authorization_code", "refresh_token"],
    allowedScopes: ["openid", "profile", "email", "read"],
    redirectUris: [CALLBACK],
  },
];

/** Next.js loads a page on its first use, and a server that has shown none would look smaller and faster. */
export async function visitPages(portico) {
  const owner = await signedInAgent(portico, await newUser(portico, { role: "owner" }));
  for (const path of [
    "/login",
    "/logout",
    "/admin",
    "/admin/users",
    "/admin/clients",
    "/admin/clients/new",
    "/demo",
  ])
    await owner.open(path);
}

async function addTenants(portico, count) {
  await repeat({ count: count - 1, lanes: 4, seconds: 1800 }, async (_, number) => {
    const tenant = {
      slug: `t${number}`,
      name: `Tenant ${number}`,
      issuer: `http://t${number}.localhost:${portico.port}`,
    };
    dataOf(await portico.admin("POST", "/tenants", tenant));
  });
}

/** The admin token is for the default tenant alone, so one person of each is made its owner. */
async function addClients(portico, owners) {
  await portico.sql("UPDATE users SET role = 'owner' WHERE id = ANY ($1)", [owners.map(({ id }) => id)]);
  await load(portico.port, { count: owners.length, lanes: 4 }, async (send, number) => {
    const { host, cookie } = owners[number];
    const headers = { host, cookie, origin: `http://${host}`, "content-type": "application/json" };
    for (const client of CLIENTS) {
      const { text } = await send({
        method: "POST",
        path: "/api/admin/clients",
        headers,
        body: JSON.stringify(client),
      });
      dataOf(JSON.parse(text));
    }
  });
}

const INSERT_PEOPLE = `
  WITH added AS (
    INSERT INTO users (id, "tenantId", email, "emailVerified", name, "passwordHash")
    SELECT md5('person' || n)::uuid, ($1::uuid[])[n % cardinality($1::uuid[]) + 1], 'person' || n || '@example.com', true,
      'Person ' || n, (SELECT "passwordHash" FROM users WHERE role = 'owner' LIMIT 1)
    FROM generate_series($2::int, $3::int - 1) n RETURNING id, "tenantId", epoch
  )
  INSERT INTO sessions (id, "tenantId", "userId", "userEpoch", "tokenDigest", "browserDigest", "authTime", "authMethod",
    acr, amr, "lastSeenAt", "expiresAt", "earliestExpiry", "maxExpiresAt")
  SELECT gen_random_uuid(), a."tenantId", a.id, a.epoch,
    translate(encode(sha256(convert_to($4 || a.id, 'UTF8')), 'base64'), '+/=', '-_'), md5(a.id::text),
    now(), s."authMethod", s.acr, s.amr, now(), s."expiresAt", s."expiresAt", s."maxExpiresAt"
  FROM added a, (SELECT * FROM sessions LIMIT 1) s`;

/** Tenants and clients come through the API. People and their sessions are copies of the owner's, made by SQL. */
export async function porticoSide(portico, { tenants: tenantCount, people }) {
  // Portico goes on logging every request, as it does by default. The lines are read and dropped.
  portico.server.stdout.removeAllListeners("data").resume();
  await addTenants(portico, tenantCount);
  const tenants = (await portico.sql("SELECT id, issuer FROM tenants")).map(({ id, issuer }) => ({
    id,
    host: new URL(issuer).host,
    cookies: `portico_${id.slice(0, 8)}_state=${random()}; portico_${id.slice(0, 8)}_session=`,
  }));
  const tokenPrefix = random(6);
  const half = Math.floor(people / 2);
  await Promise.all(
    [
      [0, half],
      [half, people],
    ].map((range) => portico.sql(INSERT_PEOPLE, [tenants.map(({ id }) => id), ...range, tokenPrefix])),
  );
  function personNumbered(number) {
    const { host, cookies } = tenants[number % tenants.length];
    const id = hash("md5", `person${number}`).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    return { id, host, email: `person${number}@example.com`, cookie: cookies + tokenPrefix + id };
  }
  await portico.sql("VACUUM ANALYZE");
  await addClients(
    portico,
    tenants.map((_, number) => personNumbered(number)),
  );
  await portico.sql("CHECKPOINT");

  let turn = 0;
  return {
    port: portico.port,
    paths: PATHS,
    clientForLookups: "app",
    analyze: () => portico.sql("ANALYZE"),
    settled: () => allSealed(portico),
    nextHost: () => tenants[turn++ % tenants.length].host,
    nextPerson: () => personNumbered((turn++ * STRIDE) % people),
  };
}
