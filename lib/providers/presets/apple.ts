import { importPKCS8, SignJWT } from "jose";
import { epochSeconds, MINUTE } from "@/lib/platform/clock";
import { asObject, type Json } from "../call";
import { type Preset, STANDARD_CLAIMS } from "./preset";

const ISSUER = "https://appleid.apple.com";
const SECRET_LIFETIME = 5 * MINUTE;

/** A key that was pasted into a one-line field, or kept in a variable, has lost its line breaks. */
export function importAppleKey(text: string) {
  return importPKCS8(text.replaceAll("\\n", "\n"), "ES256");
}

/** Apple gives the name once, at the first sign-in, and beside the ID token. It is not signed, so it is only a name. */
function nameIn(user: unknown): Json {
  try {
    const { firstName, lastName } = asObject(asObject(JSON.parse(String(user))).name);
    return { given_name: firstName, family_name: lastName };
  } catch {
    return {};
  }
}

export const apple: Preset = {
  name: "Apple",
  isOpenId: true,
  needsSecret: true,
  defaultIssuer: ISSUER,
  scopes: ["name", "email"],
  claims: STANDARD_CLAIMS,
  skipsUserinfo: true,
  lacksPkce: true,
  lacksOpenIdScope: true,
  // Apple refuses a request for any scope without it.
  authorizationParams: { response_mode: "form_post" },
  offline: {},

  knownEndpoints: (issuer) =>
    issuer === ISSUER
      ? {
          issuer,
          authorization: `${ISSUER}/auth/authorize`,
          token: `${ISSUER}/auth/token`,
          jwks: `${ISSUER}/auth/keys`,
          authMethods: ["client_secret_post"],
        }
      : undefined,

  async clientSecret({ teamId, keyId, clientId }, { issuer }, key) {
    const iat = epochSeconds();
    return new SignJWT({ iss: teamId ?? "", sub: clientId, aud: issuer, iat, exp: iat + SECRET_LIFETIME })
      .setProtectedHeader({ alg: "ES256", kid: keyId ?? "" })
      .sign(await importAppleKey(key));
  },

  moreClaims: ({ callback }) => nameIn(callback.user),
};
