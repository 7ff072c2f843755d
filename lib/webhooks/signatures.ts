import { createHmac, randomBytes } from "node:crypto";

export const SECRET_PREFIX = "whsec_";

export function newSecret(): string {
  return SECRET_PREFIX + randomBytes(32).toString("base64");
}

/** The key that a Standard Webhooks library makes of a secret, if it can. */
export function decodeSecret(secret: string): Buffer | undefined {
  const encoded = secret.startsWith(SECRET_PREFIX) ? secret.slice(SECRET_PREFIX.length) : secret;
  return /^[A-Za-z0-9+/]+={0,2}$/.test(encoded) ? Buffer.from(encoded, "base64") : undefined;
}

/** Without the prefix, nothing says whether a secret is base64 or the key itself, so each reading signs. */
function standardKeys(secret: string): Buffer[] {
  const raw = secret.startsWith(SECRET_PREFIX) ? undefined : Buffer.from(secret);
  return [decodeSecret(secret), raw].filter((key) => key !== undefined);
}

interface Signed {
  eventId: string;
  /** Of this attempt, in seconds. */
  timestamp: number;
  body: string;
}

/** `previous` is the secret that a rotation replaced, during its overlap. */
export function signatureHeaders({ eventId, timestamp, body }: Signed, secret: string, previous?: string) {
  const ofBody = (key: string) => `sha256=${createHmac("sha256", key).update(body).digest("hex")}`;
  const standard = [secret, previous ?? []]
    .flat()
    .flatMap(standardKeys)
    .map(
      (key) => `v1,${createHmac("sha256", key).update(`${eventId}.${timestamp}.${body}`).digest("base64")}`,
    );
  return {
    "x-portico-signature": ofBody(secret),
    // A header of its own, because receivers compare the first one whole.
    ...(previous && { "x-portico-signature-previous": ofBody(previous) }),
    "webhook-id": eventId,
    "webhook-timestamp": String(timestamp),
    "webhook-signature": standard.join(" "),
  };
}
