// The checks of `portico doctor`. Each only reads, and throws for a failure.
import pg, { type ClientBase } from "pg";
import { z } from "zod";
import { verifySmtp } from "@/lib/messages/smtp";
import { PATHS } from "@/lib/oauth/paths";
import { type Config, isOnLoopback } from "@/lib/platform/config";
import { errorCode, errorMessage } from "@/lib/platform/errors";
import { parseNetwork } from "@/lib/platform/network";
import { fetchOutbound } from "@/lib/platform/outbound";
import { isServed } from "@/lib/platform/serving-lock";
import { DEFAULT_TENANT_SLUG } from "@/lib/tenants/tenant";
import { readVaultKeys, requirePorticoData, tryUnlock, WRONG_SECRET } from "./secret";
import { requireNotifications } from "@/lib/platform/pooler";

export interface Finding {
  status: "ok" | "warning" | "failed" | "skipped";
  text: string;
}

const MAX_CLOCK_SKEW_SECONDS = 5;

/** An issuer is often on a private network, and here it is the operator who asks for it. */
const ANY_ADDRESS = ["0.0.0.0/0", "::/0"].map((network) => parseNetwork(network));

const ok = (text: string): Finding => ({ status: "ok", text });
const warning = (text: string): Finding => ({ status: "warning", text });

async function setting(client: ClientBase, name: string): Promise<string> {
  const { rows } = await client.query<{ value: string }>("SELECT current_setting($1) AS value", [name]);
  return rows[0]?.value ?? "";
}

async function isReadOnly(client: ClientBase): Promise<boolean> {
  return (await setting(client, "transaction_read_only")) === "on";
}

/** As a start does. It also tries DATABASE_DIRECT_URL. */
async function checkNotifications(config: Config): Promise<void> {
  const pool = new pg.Pool({ connectionString: config.databaseUrl, connectionTimeoutMillis: 5000 });
  await requireNotifications(pool, config).finally(() => pool.end());
}

export async function checkRedis(url: string): Promise<Finding> {
  const { default: Redis } = await import("ioredis");
  const client = new Redis(url, { lazyConnect: true, commandTimeout: 5000, retryStrategy: () => null });
  let cause: unknown;
  client.on("error", (error) => (cause ??= error));
  const { host } = new URL(url);
  try {
    await client.connect();
    await client.ping();
    return ok(`${host} answers.`);
  } catch (error) {
    throw new Error(`Cannot use ${host}: ${errorMessage(cause ?? error)}`, { cause: error });
  } finally {
    client.disconnect();
  }
}

export async function checkDatabase(client: ClientBase, config: Config): Promise<Finding> {
  const [version] = (await setting(client, "server_version")).split(" ");
  const server = `PostgreSQL ${version}${config.databaseUrl ? "" : `, embedded in ${config.dataDir}`}`;
  if (await isReadOnly(client)) {
    throw new Error(`${server} takes no writes. Is it a standby?`);
  }
  if (config.databaseUrl) await checkNotifications(config);
  const encoding = await setting(client, "server_encoding");
  if (encoding !== "UTF8") return warning(`${server} stores text as ${encoding}, not as UTF8.`);
  for (const name of ["fsync", "synchronous_commit"]) {
    if ((await setting(client, name)) === "off") {
      return warning(`${server} has ${name} off, so a crash can undo what Portico has acknowledged.`);
    }
  }
  return ok(`${server}.`);
}

export async function checkMigrations(client: ClientBase, migrationsFolder: string): Promise<Finding> {
  const { applied, pending } = await requirePorticoData(client, migrationsFolder);
  if (pending.length > 0) throw new Error(`${pending.length} to apply. Run \`portico migrate\`.`);
  return ok(`All ${applied.length} are applied.`);
}

export async function checkSecret(client: ClientBase, secret: string): Promise<Finding> {
  if (!tryUnlock(secret, await readVaultKeys(client))) throw new Error(WRONG_SECRET);
  return ok("It opens the database's keys.");
}

export async function checkMail({ smtp, issuer }: Config): Promise<Finding> {
  if (!smtp) {
    return warning(
      `SMTP_URL is not set, so mail ${isOnLoopback(issuer) ? "goes to the terminal" : "is off"}.`,
    );
  }
  const { host } = new URL(smtp.url);
  await verifySmtp(smtp.url).catch((error: unknown) => {
    // A server's reply to a sign-in may quote what it was sent.
    const cause =
      errorCode(error) === "EAUTH" ? "it refuses the user name or password." : errorMessage(error);
    throw new Error(`Cannot use ${host}: ${cause}`);
  });
  return ok(`${host} accepts the connection. No mail was sent.`);
}

async function fetchDocument<Document>(url: string, schema: z.ZodType<Document>): Promise<Document> {
  const { status, body } = await fetchOutbound(url, ANY_ADDRESS).catch((error: unknown) => {
    throw new Error(`Cannot reach ${url}: ${errorMessage(error)}`);
  });
  if (status !== 200) throw new Error(`${url} answers ${status}.`);
  try {
    return schema.parse(JSON.parse(body));
  } catch {
    throw new Error(`${url} answers with something else than Portico would.`);
  }
}

/** The keys tell this installation from another at the same address. */
async function requireServedAt(issuer: string, keyIds: string[]): Promise<void> {
  const discovery = await fetchDocument(issuer + PATHS.discovery, z.object({ issuer: z.url() }));
  if (discovery.issuer !== issuer) {
    throw new Error(`Discovery at ${issuer} names another issuer, ${new URL(discovery.issuer).origin}.`);
  }
  const { keys } = await fetchDocument(
    issuer + PATHS.jwks,
    z.object({ keys: z.array(z.object({ kid: z.string() })) }),
  );
  if (!keys.some(({ kid }) => keyIds.includes(kid))) {
    throw new Error(`${issuer} is served by another installation: its keys are not in this database.`);
  }
}

export async function checkIssuer(client: ClientBase, config: Config, slug: string): Promise<Finding> {
  const { rows } = await client.query<{ issuer: string; keyIds: string[] }>(
    `SELECT issuer, ARRAY(SELECT kid::text FROM signing_keys WHERE "tenantId" = tenants.id) AS "keyIds"
     FROM tenants WHERE slug = $1`,
    [slug],
  );
  const [tenant] = rows;
  if (!tenant) {
    if (slug === DEFAULT_TENANT_SLUG) return warning("Portico has not been started yet.");
    throw new Error(`There is no tenant "${slug}".`);
  }
  const wouldChange = slug === DEFAULT_TENANT_SLUG && tenant.issuer !== config.issuer;
  try {
    await requireServedAt(tenant.issuer, tenant.keyIds);
  } catch (error) {
    // Nodes leave a read-only database, so their absence from it says nothing.
    if ((await isServed(client)) || (await isReadOnly(client))) throw error;
    const change = wouldChange
      ? ` A start with these variables would change the issuer to ${config.issuer}.`
      : "";
    return warning(`No server is running on this database.${change} ${errorMessage(error)}`);
  }
  if (wouldChange) {
    return warning(
      `${tenant.issuer} serves discovery, but a start with these variables would use ${config.issuer}.`,
    );
  }
  return ok(`${tenant.issuer} serves discovery and this database's keys.`);
}

/** Expiry is judged by both clocks, and every node shares the database's. */
export async function checkClock(client: ClientBase, config: Config): Promise<Finding> {
  const before = Date.now();
  const { rows } = await client.query<{ ms: number }>(
    "SELECT extract(epoch FROM clock_timestamp())::float8 * 1000 AS ms",
  );
  const theirs = rows[0]?.ms ?? NaN;
  // Any time between question and answer is right.
  const skew = Math.max(before - theirs, theirs - Date.now(), 0) / 1000;
  if (!(skew <= MAX_CLOCK_SKEW_SECONDS)) {
    const side = before > theirs ? "ahead of" : "behind";
    throw new Error(`This machine is ${Math.round(skew)} seconds ${side} the database. Set up NTP on both.`);
  }
  return ok(
    config.databaseUrl
      ? `Within ${MAX_CLOCK_SKEW_SECONDS} seconds of the database's.`
      : `${new Date().toISOString()}. The embedded database has the same clock, so compare it with your own.`,
  );
}
