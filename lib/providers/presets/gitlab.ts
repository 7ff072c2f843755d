import { type Preset, STANDARD_CLAIMS } from "./preset";

const ISSUER = "https://gitlab.com";

export const gitlab: Preset = {
  name: "GitLab",
  isOpenId: true,
  needsSecret: true,
  defaultIssuer: ISSUER,
  scopes: ["openid", "profile", "email"],
  // Only userinfo has `groups`. The ID token's `groups_direct` leaves out inherited ones.
  // Older versions have no `preferred_username`.
  claims: { ...STANDARD_CLAIMS, username: "nickname" },
  prompts: ["login"],
  offline: {},

  knownEndpoints: (issuer) =>
    issuer === ISSUER
      ? {
          issuer,
          authorization: `${ISSUER}/oauth/authorize`,
          token: `${ISSUER}/oauth/token`,
          userinfo: `${ISSUER}/oauth/userinfo`,
          jwks: `${ISSUER}/oauth/discovery/keys`,
          authMethods: ["client_secret_post"],
        }
      : undefined,
};
