// Loopback stand-ins for the presets, each with the paths and habits that its provider documents.
import { hash, randomUUID } from "node:crypto";
import { text } from "node:stream/consumers";
import { exportJWK, exportPKCS8, generateKeyPair, jwtVerify, SignJWT } from "jose";
import { onTestFinished } from "vitest";
import { random } from "./flows.js";
import { httpServer } from "./http-server.js";
import { UPSTREAM_CLIENT } from "./upstream.js";

const keys = await generateKeyPair("RS256");
const { clientId, clientSecret } = UPSTREAM_CLIENT;

export async function appleKey() {
  const { privateKey, publicKey } = await generateKeyPair("ES256", { extractable: true });
  return { publicKey, file: await exportPKCS8(privateKey) };
}
const registeredKey = await appleKey();
export const APPLE_CLIENT = { teamId: "TEAM123456", keyId: "KEY1234567", clientSecret: registeredKey.file };

/**
 * A code stands for an account, which has the claims of its `idToken` and the answers of its `api` by path.
 * `quirks` says what sets the provider apart. `requests` has the form of each call to the token endpoint.
 */
async function standIn(quirks) {
  const { authorize, token, issuerPath = "", refusal = (error) => [400, { error }] } = quirks;
  const { isClient = (form) => form.client_secret === clientSecret } = quirks;
  const [codes, accessTokens, refreshTokens] = [new Map(), new Map(), new Map()];
  const server = await httpServer(async (request, response) => {
    const [status, body] = await answer(new URL(request.url, server.origin), request);
    const type = typeof body === "string" ? "application/x-www-form-urlencoded" : "application/json";
    response.writeHead(status, { "content-type": type });
    response.end(typeof body === "string" ? body : JSON.stringify(body));
  });
  onTestFinished(() => server.close());
  const { origin } = server;
  const issuer = origin + (quirks.namedIssuerPath ?? issuerPath);
  const requests = [];

  function idTokenFor({ account, nonce }) {
    const iat = Math.floor(Date.now() / 1000);
    const iss = issuer.replace("{tenantid}", account.idToken.tid);
    return new SignJWT({ iss, aud: clientId, iat, exp: iat + 300, nonce, ...account.idToken })
      .setProtectedHeader({ alg: "RS256", kid: "current" })
      .sign(keys.privateKey);
  }

  async function exchange(form) {
    requests.push(form);
    if (form.client_id !== clientId || !(await isClient(form, issuer))) return refusal("invalid_client");
    const [store, key] = form.code ? [codes, form.code] : [refreshTokens, form.refresh_token];
    const grant = store.get(key);
    if (form.code || !quirks.keepsRefreshToken) store.delete(key);
    const challenge = form.code_verifier && hash("sha256", form.code_verifier, "base64url");
    const fits = grant?.code_challenge === challenge && grant?.redirect_uri === form.redirect_uri;
    if (!grant || (form.code && !fits)) return refusal("invalid_grant");

    const tokens = { access_token: random(), token_type: "bearer", ...quirks.tokensFor?.(grant, form) };
    accessTokens.set(tokens.access_token, grant);
    if (tokens.refresh_token) refreshTokens.set(tokens.refresh_token, grant);
    if (grant.account.idToken) tokens.id_token = await idTokenFor(grant);
    return [200, quirks.answersWithForm ? new URLSearchParams(tokens).toString() : tokens];
  }

  async function answer({ pathname, searchParams }, request) {
    if (pathname === token) return exchange(Object.fromEntries(new URLSearchParams(await text(request))));
    if (pathname === "/keys")
      return [200, { keys: [{ ...(await exportJWK(keys.publicKey)), kid: "current" }] }];
    if (pathname === `${issuerPath}/.well-known/openid-configuration`) {
      const metadata = {
        issuer,
        authorization_endpoint: origin + authorize,
        token_endpoint: origin + token,
        userinfo_endpoint: quirks.userinfo && origin + quirks.userinfo,
        jwks_uri: `${origin}/keys`,
        token_endpoint_auth_methods_supported: ["client_secret_post"],
      };
      return [200, metadata];
    }
    const grant = accessTokens.get(request.headers.authorization?.slice("Bearer ".length));
    if (!grant) return [401, {}];
    const found = grant.account.api?.[pathname];
    const scope = quirks.scopeOf?.[pathname];
    if (!found || !request.headers["user-agent"] || (scope && !grant.scope.split(" ").includes(scope)))
      return [403, {}];
    if (!quirks.pageSize || !Array.isArray(found)) return [200, found];
    const size = Math.min(Number(searchParams.get("per_page") ?? quirks.pageSize), 100);
    const page = Number(searchParams.get("page") ?? 1);
    return [200, found.slice((page - 1) * size, page * size)];
  }

  return {
    origin,
    requests,
    accessTokens,
    settings: { ...UPSTREAM_CLIENT, ...(quirks.settings?.(origin) ?? { issuerUri: origin + issuerPath }) },
    /** The callback's parameters, once someone whom Portico sent here has signed in to `account`. */
    approve({ location, params }, account) {
      if (!location?.startsWith(`${origin}${authorize}?`)) throw new Error(`Not sent here: ${location}`);
      const code = random();
      codes.set(code, { ...params, account });
      return { code, state: params.state };
    },
  };
}

/** Access tokens end so soon that the broker refreshes one at once. */
const SOON = 60;
const rotating = ({ scope }) => ({ expires_in: SOON, refresh_token: random(), scope });

export const STAND_INS = {
  google: () =>
    standIn({
      authorize: "/o/oauth2/v2/auth",
      token: "/token",
      keepsRefreshToken: true,
      tokensFor: ({ scope, access_type }, { code }) => ({
        expires_in: SOON,
        scope: scope.replace(/profile|email/g, "https://www.googleapis.com/auth/userinfo.$&"),
        refresh_token: code && access_type === "offline" ? random() : undefined,
      }),
    }),

  microsoft: (directory = "common", tenant = "{tenantid}") =>
    standIn({
      issuerPath: `/${directory}/v2.0`,
      namedIssuerPath: `/${tenant}/v2.0`,
      authorize: `/${directory}/oauth2/v2.0/authorize`,
      token: `/${directory}/oauth2/v2.0/token`,
      tokensFor: ({ scope }) => ({
        expires_in: SOON,
        scope: scope.replace(" offline_access", ""),
        refresh_token: scope.includes("offline_access") ? random() : undefined,
      }),
    }),

  apple: () =>
    standIn({
      authorize: "/auth/authorize",
      token: "/auth/token",
      keepsRefreshToken: true,
      settings: (issuerUri) => ({ issuerUri, ...APPLE_CLIENT }),
      tokensFor: (_, { code }) => ({ expires_in: SOON, refresh_token: code && random() }),
      isClient: ({ client_secret }, audience) =>
        jwtVerify(client_secret, registeredKey.publicKey, {
          algorithms: ["ES256"],
          issuer: APPLE_CLIENT.teamId,
          subject: clientId,
          audience,
          requiredClaims: ["iat", "exp"],
        }).then(
          ({ protectedHeader: { kid }, payload: { iat, exp } }) =>
            kid === APPLE_CLIENT.keyId && exp - iat <= 15_777_000,
          () => false,
        ),
    }),

  github: () =>
    standIn({
      authorize: "/login/oauth/authorize",
      token: "/login/oauth/access_token",
      pageSize: 30,
      scopeOf: {
        "/api/v3/user/emails": "user:email",
        "/api/v3/user/orgs": "read:org",
        "/api/v3/user/teams": "read:org",
      },
      tokensFor: ({ scope }) => ({ scope: scope.replaceAll(" ", ",") }),
      refusal: (error) => [
        200,
        { error: error === "invalid_client" ? "incorrect_client_credentials" : "bad_verification_code" },
      ],
    }),

  gitlab: () =>
    standIn({
      authorize: "/oauth/authorize",
      token: "/oauth/token",
      userinfo: "/oauth/userinfo",
      tokensFor: rotating,
    }),

  discord: () =>
    standIn({
      authorize: "/oauth2/authorize",
      token: "/api/oauth2/token",
      scopeOf: { "/api/v10/users/@me": "identify", "/api/v10/users/@me/guilds": "guilds" },
      tokensFor: rotating,
    }),

  oauth2: () =>
    standIn({
      authorize: "/dialog",
      token: "/access",
      answersWithForm: true,
      settings: (origin) => ({
        authorizationUrl: `${origin}/dialog`,
        tokenUrl: `${origin}/access`,
        userinfoUrl: `${origin}/me`,
        tokenAuthMethod: "client_secret_post",
      }),
    }),
};

let lastId = 1000;

/** An account at each provider, in that provider's own shape. */
export const ACCOUNTS = {
  google: (email, claims) => ({ idToken: { sub: random(8), email, email_verified: true, ...claims } }),
  microsoft: (email, claims) => ({
    idToken: { sub: random(), tid: randomUUID(), email, preferred_username: email, ...claims },
  }),
  apple: (email, claims) => ({ idToken: { sub: random(8), email, email_verified: "true", ...claims } }),
  github: (email, { user, emails = [{ email, primary: true, verified: true }], orgs, teams } = {}) => ({
    api: {
      "/api/v3/user": { id: ++lastId, login: `octo${lastId}`, name: null, email: null, ...user },
      "/api/v3/user/emails": emails,
      "/api/v3/user/orgs": orgs,
      "/api/v3/user/teams": teams,
    },
  }),
  gitlab(email, userinfo) {
    const shared = { sub: String(++lastId), email, email_verified: true };
    return {
      idToken: { ...shared, groups_direct: ["acme"] },
      api: { "/oauth/userinfo": { ...shared, ...userinfo } },
    };
  },
  discord: (email, { guilds, ...user } = {}) => ({
    api: {
      "/api/v10/users/@me": {
        id: `8035111022467${++lastId}`,
        username: `nelly${lastId}`,
        global_name: null,
        avatar: null,
        email,
        verified: true,
        ...user,
      },
      "/api/v10/users/@me/guilds": guilds,
    },
  }),
};
