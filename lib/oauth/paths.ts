export const PATHS = {
  discovery: "/.well-known/openid-configuration",
  authorize: "/api/oidc/authorize",
  token: "/api/oidc/token",
  introspect: "/api/oidc/token/introspect",
  revoke: "/api/oidc/token/revoke",
  userinfo: "/api/oidc/userinfo",
  jwks: "/api/oidc/jwks",
  endSession: "/api/oidc/end-session",
  checkSession: "/api/oidc/check-session",
};
