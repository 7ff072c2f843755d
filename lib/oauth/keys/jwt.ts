import { CompactSign, compactVerify, decodeProtectedHeader } from "jose";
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
  const payload = Buffer.from(JSON.stringify(claims));
  return new CompactSign(payload).setProtectedHeader({ alg, typ, kid }).sign(privateKey);
}

/** The `kid` of the tenant's key that signed this token as this type, if one did. Its claims are not looked at. */
export async function signerOf(tenant: Tenant, typ: JwtType, token: string): Promise<string | undefined> {
  const header = headerOf(token);
  const key = header?.typ === typ ? await findKey(tenant, header.kid) : undefined;
  if (!key) return undefined;
  try {
    await compactVerify(token, key.publicKey, { algorithms: [key.algorithm] });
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
