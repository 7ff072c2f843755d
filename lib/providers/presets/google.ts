import { type Preset, STANDARD_CLAIMS } from "./preset";

const ISSUER = "https://accounts.google.com";

export const google: Preset = {
  name: "Google",
  isOpenId: true,
  needsSecret: true,
  defaultIssuer: ISSUER,
  scopes: ["openid", "profile", "email"],
  claims: STANDARD_CLAIMS,
  skipsUserinfo: true,
  prompts: ["none", "consent", "select_account"],
  // Without `include_granted_scopes`, so that one client's token does not get another's scopes.
  offline: { params: { access_type: "offline", prompt: "consent" } },

  knownEndpoints: (issuer) =>
    issuer === ISSUER
      ? {
          issuer,
          authorization: "https://accounts.google.com/o/oauth2/v2/auth",
          token: "https://oauth2.googleapis.com/token",
          jwks: "https://www.googleapis.com/oauth2/v3/certs",
          authMethods: ["client_secret_post"],
        }
      : undefined,

  // Google documents both spellings, with the scheme and without.
  issuersOf: (_, { issuer = "" }) => [issuer, issuer.replace(/^https?:\/\//, "")],

  // Anyone can make a private Google account with a company's address, and keep it after leaving. It has no `hd`.
  vouchesForDomain: ({ hd }, domain) => typeof hd === "string" || domain === "gmail.com",

  canonicalScope: (scope) => scope.replace("https://www.googleapis.com/auth/userinfo.", ""),
};
