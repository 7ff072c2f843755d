import { Secret, TOTP } from "otpauth";
import { now } from "@/lib/platform/clock";

// RFC 6238 with the parameters that every authenticator app knows.
const PARAMETERS = { algorithm: "SHA1", digits: 6, period: 30 };

/** In base32. RFC 4226 §4 recommends 160 bits. */
export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

export function otpauthUri(secret: string, issuer: string, account: string): string {
  // A colon parts the issuer from the account in the label.
  return new TOTP({ ...PARAMETERS, secret, issuer: issuer.replaceAll(":", " "), label: account }).toString();
}

/** The time step that the code belongs to, if that is the present one or next to it (§5.2). */
export function stepOfCode(secret: string, code: string, time = now()): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined;
  const totp = new TOTP({ ...PARAMETERS, secret });
  const timestamp = time.getTime();
  const drift = totp.validate({ token: code, timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}
