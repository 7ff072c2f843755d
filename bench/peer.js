// oidc-provider in a process of its own, on PostgreSQL through prepared statements.
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import pg from "pg";

const { PORT, DATABASE_URL, CLIENT_SECRET } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, idleTimeoutMillis: 60_000 });
await pool.query(
  "CREATE TABLE records (model text, id text, payload jsonb, expires_at timestamptz, PRIMARY KEY (model, id))",
);

/** The part of the adapter interface that the measured endpoints use: one statement on the primary key each. */
class Adapter {
  constructor(model) {
    this.model = model;
  }

  async upsert(id, payload, expiresIn) {
    await pool.query({
      name: "upsert",
      text: `INSERT INTO records VALUES ($1, $2, $3, now() + make_interval(secs => $4))
             ON CONFLICT (model, id) DO UPDATE SET payload = excluded.payload, expires_at = excluded.expires_at`,
      values: [this.model, id, payload, expiresIn],
    });
  }

  async find(id) {
    const text = "SELECT payload FROM records WHERE model = $1 AND id = $2";
    return (await pool.query({ name: "find", text, values: [this.model, id] })).rows[0]?.payload;
  }
}

async function signingKey(alg) {
  return { ...(await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey)), alg };
}

// Clients in the configuration are held in memory, as Portico's are by its cache.
const client = (id) => ({
  client_id: id,
  client_secret: CLIENT_SECRET,
  grant_types: ["client_credentials"],
  response_types: [],
  redirect_uris: [],
  scope: "read",
});

const provider = new Provider(`http://localhost:${PORT}`, {
  adapter: Adapter,
  clients: [client("jwt"), client("opaque")],
  scopes: ["read"],
  jwks: { keys: [await signingKey("ES256"), await signingKey("RS256")] },
  ttl: { ClientCredentials: 3600 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: {
      enabled: true,
      allowedPolicy: (_context, caller, token) => token.clientId === caller.clientId,
    },
    resourceIndicators: {
      enabled: true,
      defaultResource: () => "urn:bench:api",
      // It refuses to introspect a JWT, so for that work it gets its opaque tokens.
      getResourceServerInfo: (_context, _resource, { clientId }) => ({
        scope: "read",
        accessTokenFormat: clientId,
        jwt: { sign: { alg: "ES256" } },
      }),
    },
  },
});
provider.listen(Number(PORT), "127.0.0.1", () => console.log("listening"));
