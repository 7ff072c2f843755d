import { sign } from "node:crypto";
import { promisify } from "node:util";
import { compactVerify, decodeProtectedHeader } from "jose";
import type { SigningAlgorithm } from "@/lib/clients/schema";
import type { Tenant } from "@/lib/tenants/tenant";
import { findKey, signingKey } from "./key-ring";

/** The `typ` header, which keeps one kind of token from passing as another (RFC 8725 §3.11). */
export type JwtType = "JWT" | "at+jwt" | "logout+jwt";

const signInThreadPool = promisify(sign);

function encodePart(part: object): string {
  return Buffer.from(JSON.stringify(part)).toString("base64url");
}

/**
 * RFC 7515 §7.1. jose signs only through WebCrypto, whose trip to the thread pool costs more than an ES256
 * signature does. RSA is slow enough to be worth the trip. Everything that is read is checked by jose.
 */
export async function signJwt(
  tenant: Tenant,
  alg: SigningAlgorithm,
  typ: JwtType,
  claims: object,
): Promise<string> {
  const { kid, privateKey } = await signingKey(tenant, alg);
  const content = `${encodePart({ alg, typ, kid })}.${encodePart(claims)}`;
  const signature =
    alg === "ES256"
      ? sign("sha256", Buffer.from(content), { key: privateKey, dsaEncoding: "ieee-p1363" })
      : await signInThreadPool("sha256", Buffer.from(content), privateKey);
  return `${content}.${signature.toString("base64url")}`;
}

/** The `kid` of the tenant's key that signed this token as this type, if one did. Its claims are not looked at. */
export async function signerOf(tenant: Tenant, typ: JwtType, token: string): Promise<string | undefined> {
  const header = headerOf(token);
  const key = header?.typ === typ ? await findKey(tenant, header.kid) : undefined;
  if (!key) return undefined;
  const publicKey = await key.publicKey();
  try {
    await compactVerify(token, publicKey, { algorithms: [key.algorithm] });
    return key.kid;
  } catch {
    return undefined;
  }
}

function headerOf(token: string) {
  try {
    return decodeProtectedHeader(token);
  } catch {
    return undefined;
  }
}
