import { CompactSign, compactVerify, decodeJwt, decodeProtectedHeader, type JWTPayload } from "jose";
import type { SigningAlgorithm } from "@/lib/clients/schema";
import type { Tenant } from "@/lib/tenants/tenant";
import { findKey, signingKey } from "./key-ring";

/** The `typ` header, which keeps one kind of token from passing as another (RFC 8725 §3.11). */
export type JwtType = "JWT" | "at+jwt";

export async function signJwt(
  tenant: Tenant,
  alg: SigningAlgorithm,
  typ: JwtType,
  claims: object,
): Promise<string> {
  const { kid, privateKey } = await signingKey(tenant, alg);
  const payload = Buffer.from(JSON.stringify({ iss: tenant.issuer, ...claims }));
  return new CompactSign(payload).setProtectedHeader({ alg, typ, kid }).sign(privateKey);
}

/** The claims of a token of this type that the tenant signed. Whether it has expired is the caller's question. */
export async function readJwt(
  tenant: Tenant,
  typ: JwtType,
  token: string,
): Promise<{ kid: string; claims: JWTPayload } | undefined> {
  const header = headerOf(token);
  const key = header?.typ === typ ? await findKey(tenant, header.kid) : undefined;
  if (!key) return undefined;
  try {
    await compactVerify(token, key.publicKey, { algorithms: [key.algorithm] });
    const claims = decodeJwt(token);
    return claims.iss === tenant.issuer ? { kid: key.kid, claims } : undefined;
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
