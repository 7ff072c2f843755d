import { resolve } from "node:path";
import { DAY, HOUR, MINUTE } from "./clock";
import {
  readRedisUrl,
  readSmtpConfig,
  readTwilioConfig,
  serviceUrl,
  type SmtpConfig,
  type TwilioConfig,
} from "./config-services";
import { isLoopbackHost, type Network, parseNetwork } from "./network";
import { readAll } from "./read-all";

const MIN_SECRET_LENGTH = 32;
const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];
const LOOPBACK_NETWORKS = "127.0.0.0/8, ::1";
const DURATION_UNITS: Record<string, number> = { s: 1, m: MINUTE, h: HOUR, d: DAY };
const MAX_RETENTION = 36_525 * DAY;

type Environment = Record<string, string | undefined>;

export interface Config {
  port: number;
  /** Undefined means loopback. */
  host: string | undefined;
  /** The default tenant's issuer. */
  issuer: string;
  allowHttp: boolean;
  dataDir: string;
  databaseUrl: string | undefined;
  /** Set when `databaseUrl` leads to a pooler in transaction mode. */
  databaseDirectUrl: string | undefined;
  /** For each process. */
  databasePoolSize: number;
  redisUrl: string | undefined;
  workers: number;
  secret: string | undefined;
  /** What `portico secret rotate` changes the secret to. */
  newSecret: string | undefined;
  manifest: string | undefined;
  adminToken: string | undefined;
  metricsToken: string | undefined;
  trustedProxies: Network[];
  /** In lower case. A trusted proxy forwards the caller's TLS certificate in it. */
  clientCertHeader: string | undefined;
  /** Likewise, the two letters of the visitor's country. */
  countryHeader: string | undefined;
  mtlsPort: number | undefined;
  allowedOutbound: Network[];
  smtp: SmtpConfig | undefined;
  twilio: TwilioConfig | undefined;
  pwnedPasswordsUrl: string;
  /** In seconds. 0 keeps everything. */
  auditRetention: number;
  logLevel: string;
  fastPaths: boolean;
}

/** Throws an error that names every variable at fault, and never a secret's value. */
export function readConfig(environment: Environment): Config {
  const read = (name: string) => environment[name]?.trim() || undefined;
  const flag = (name: string) => parseFlag(name, read(name));
  const optionalSecret = (name: string) => checkSecret(name, read(name));
  const port = () => parsePort("PORT", read("PORT") ?? "3000");
  const allowHttp = () => flag("PORTICO_ALLOW_HTTP") ?? false;
  const issuer = () => parseIssuer(read("PORTICO_ISSUER") ?? `http://localhost:${port()}`, allowHttp);
  const mtlsPort = read("PORTICO_MTLS_PORT");

  return readAll<Config>({
    port,
    host: () => read("PORTICO_HOST"),
    issuer,
    allowHttp,
    dataDir: () => resolve(read("PORTICO_DATA_DIR") ?? ".portico"),
    databaseUrl: () => checkDatabaseUrl("DATABASE_URL", read("DATABASE_URL")),
    databaseDirectUrl() {
      const url = checkDatabaseUrl("DATABASE_DIRECT_URL", read("DATABASE_DIRECT_URL"));
      if (url && !read("DATABASE_URL")) throw new Error("DATABASE_DIRECT_URL needs DATABASE_URL.");
      return url;
    },
    databasePoolSize: () => parseNumber("DATABASE_POOL_SIZE", read("DATABASE_POOL_SIZE") ?? "10", 4, 100),
    redisUrl: () => readRedisUrl(read),
    workers: () => parseNumber("PORTICO_WORKERS", read("PORTICO_WORKERS") ?? "1", 1, 64),
    secret() {
      if (read("PORTICO_SECRET") || !read("DATABASE_URL")) return optionalSecret("PORTICO_SECRET");
      throw new Error(
        "PORTICO_SECRET is required with DATABASE_URL. For a new install, make one with `openssl rand -base64 32`. Existing data and backups need their own.",
      );
    },
    newSecret: () => optionalSecret("PORTICO_NEW_SECRET"),
    manifest: () => read("PORTICO_MANIFEST"),
    adminToken: () => optionalSecret("PORTICO_ADMIN_TOKEN"),
    metricsToken: () => optionalSecret("PORTICO_METRICS_TOKEN"),
    trustedProxies: () => parseNetworks("PORTICO_TRUSTED_PROXIES", read("PORTICO_TRUSTED_PROXIES") ?? ""),
    clientCertHeader: () => parseProxyHeader("PORTICO_CLIENT_CERT_HEADER", read),
    countryHeader: () => parseProxyHeader("PORTICO_COUNTRY_HEADER", read),
    mtlsPort: () => (mtlsPort ? parsePort("PORTICO_MTLS_PORT", mtlsPort) : undefined),
    allowedOutbound: () =>
      parseNetworks(
        "PORTICO_ALLOW_OUTBOUND",
        read("PORTICO_ALLOW_OUTBOUND") ?? (isOnLoopback(issuer()) ? LOOPBACK_NETWORKS : ""),
      ),
    smtp: () => readSmtpConfig(read),
    twilio: () => readTwilioConfig(read),
    pwnedPasswordsUrl: () =>
      serviceUrl(read, "PORTICO_PWNED_PASSWORDS_URL", "https://api.pwnedpasswords.com"),
    auditRetention: () => parseRetention(read("PORTICO_AUDIT_RETENTION") ?? "0"),
    logLevel: () => checkLogLevel(read("PORTICO_LOG_LEVEL") ?? "info"),
    fastPaths: () => flag("PORTICO_FAST_PATHS") ?? true,
  });
}

export function isOnLoopback(url: string): boolean {
  return isLoopbackHost(new URL(url).hostname);
}

function parseFlag(name: string, text: string | undefined): boolean | undefined {
  if (text === undefined) return undefined;
  if (!/^(1|true|0|false)$/i.test(text)) throw new Error(`${name} must be 1 or 0.`);
  return /^(1|true)$/i.test(text);
}

/** Anyone can send a header, so one counts only from a proxy that is known to set it. */
function parseProxyHeader(name: string, read: (name: string) => string | undefined): string | undefined {
  const header = read(name);
  if (header === undefined) return undefined;
  if (!/^[\w-]+$/.test(header)) throw new Error(`${name} must be the name of a header.`);
  if (!read("PORTICO_TRUSTED_PROXIES")) throw new Error(`${name} needs PORTICO_TRUSTED_PROXIES.`);
  return header.toLowerCase();
}

function parseNumber(name: string, text: string, least: number, most: number): number {
  const value = Number(text);
  if (!/^\d+$/.test(text) || value < least || value > most) {
    throw new Error(`${name} must be a number from ${least} to ${most}, not "${text}".`);
  }
  return value;
}

function parsePort(name: string, text: string): number {
  return parseNumber(name, text, 1, 65535);
}

/** A bare number is refused: taken as seconds where days were meant, it would empty the log. */
function parseRetention(text: string): number {
  if (text === "0") return 0;
  const [, amount, unit = ""] = /^(\d{1,9}) ?([a-z])$/.exec(text) ?? [];
  const seconds = Number(amount) * (DURATION_UNITS[unit] ?? NaN);
  if (!(seconds <= MAX_RETENTION)) {
    throw new Error(
      "PORTICO_AUDIT_RETENTION must be 0, which keeps all, or up to 100 years with a unit: 365d, 48h, 90m (minutes) or 30s.",
    );
  }
  return seconds;
}

function parseIssuer(text: string, allowHttp: () => boolean): string {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new Error("PORTICO_ISSUER must be a full address, such as https://id.example.com.");
  }
  const url = new URL(text);
  if (url.href !== `${url.origin}/`) {
    throw new Error(`PORTICO_ISSUER must have no path, query, fragment or user name. Use ${url.origin}.`);
  }
  if (url.protocol === "http:" && !isLoopbackHost(url.hostname) && !allowHttp()) {
    throw new Error(
      `PORTICO_ISSUER must be https off loopback, and ${url.origin} is not. To allow http, set PORTICO_ALLOW_HTTP=1.`,
    );
  }
  return url.origin;
}

function checkDatabaseUrl(name: string, text: string | undefined): string | undefined {
  if (text !== undefined && !/^postgres(ql)?:\/\//.test(text)) {
    throw new Error(`${name} must look like postgresql://user:password@host:5432/database.`);
  }
  return text;
}

function checkLogLevel(level: string): string {
  if (!LOG_LEVELS.includes(level))
    throw new Error(`PORTICO_LOG_LEVEL must be one of: ${LOG_LEVELS.join(", ")}.`);
  return level;
}

function checkSecret(name: string, value: string | undefined): string | undefined {
  if (value !== undefined && value.length < MIN_SECRET_LENGTH) {
    throw new Error(`${name} must have ${MIN_SECRET_LENGTH} characters or more.`);
  }
  return value;
}

function parseNetworks(name: string, text: string): Network[] {
  return text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((entry) => {
      try {
        return parseNetwork(entry);
      } catch {
        throw new Error(`${name} must list CIDRs such as 10.0.0.0/8, and "${entry}" is not one.`);
      }
    });
}
