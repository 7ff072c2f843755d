// An OpenID provider on loopback whose every answer a test can spoil. The browser tests use oidc-provider instead.
import { hash } from "node:crypto";
import { text } from "node:stream/consumers";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { onTestFinished } from "vitest";
import { dataOf } from "./accounts.js";
import { newSlug } from "./admins.js";
import { hiddenFields } from "./agent.js";
import { basic, random } from "./flows.js";
import { httpServer } from "./http-server.js";

export const UPSTREAM_CLIENT = { clientId: "portico", clientSecret: "upstream-secret-0123456789" };
const keys = await generateKeyPair("ES256");

export function upstreamPerson(claims = {}) {
  const name = newSlug();
  return {
    sub: random(8),
    email: `${name}@upstream.example`,
    email_verified: true,
    name: "Uma Upstream",
    ...claims,
  };
}

/**
 * `routes` has a handler for each path, which gives `[status, body]` and can be replaced or wrapped. `idToken` is laid
 * over each ID token's claims, and `tokens` over each token response. `requests` has the parameters of each call.
 */
export async function openUpstream() {
  const [codes, accessTokens, refreshTokens] = [new Map(), new Map(), new Map()];
  const server = await httpServer(async (request, response) => {
    const { pathname } = new URL(request.url, server.origin);
    const params = Object.fromEntries(new URLSearchParams(await text(request)));
    upstream.requests.push({ path: pathname, ...params });
    const [status, body] = (await upstream.routes[pathname]?.(params, request)) ?? [404, {}];
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  const issuer = server.origin;

  function issue(grant) {
    const [access_token, refresh_token] = [`at-${random()}`, `rt-${random()}`];
    accessTokens.set(access_token, grant);
    refreshTokens.set(refresh_token, grant);
    return {
      access_token,
      refresh_token,
      token_type: "Bearer",
      expires_in: 3600,
      scope: grant.scope,
      ...upstream.tokens,
    };
  }

  function spend(store, key) {
    const found = store.get(key);
    store.delete(key);
    return found;
  }

  async function token(params, { headers }) {
    if (headers.authorization !== basic(UPSTREAM_CLIENT.clientId, UPSTREAM_CLIENT.clientSecret))
      return [401, { error: "invalid_client" }];
    if (params.grant_type === "refresh_token") {
      const grant = spend(refreshTokens, params.refresh_token);
      return grant
        ? [200, issue({ ...grant, scope: params.scope ?? grant.scope })]
        : [400, { error: "invalid_grant" }];
    }
    const grant = spend(codes, params.code);
    if (grant?.code_challenge !== hash("sha256", params.code_verifier ?? "", "base64url"))
      return [400, { error: "invalid_grant" }];
    const id_token = await upstream.sign({ ...grant.person, nonce: grant.nonce, ...upstream.idToken });
    return [200, { id_token, ...issue(grant) }];
  }

  const upstream = {
    ...server,
    issuer,
    requests: [],
    idToken: {},
    tokens: {},
    signingKey: keys.privateKey,
    refreshTokens,
    metadata: {
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      userinfo_endpoint: `${issuer}/userinfo`,
      jwks_uri: `${issuer}/jwks`,
      end_session_endpoint: `${issuer}/logout`,
      authorization_response_iss_parameter_supported: true,
    },
    routes: {
      "/.well-known/openid-configuration": () => [200, upstream.metadata],
      "/jwks": async () => [200, { keys: [await exportJWK(keys.publicKey)] }],
      "/token": token,
      "/userinfo"(_, { headers }) {
        const grant = accessTokens.get(headers.authorization?.slice("Bearer ".length));
        return grant ? [200, grant.person] : [401, {}];
      },
    },

    sign(claims) {
      const iat = Math.floor(Date.now() / 1000);
      return new SignJWT({ iss: issuer, aud: UPSTREAM_CLIENT.clientId, iat, exp: iat + 300, ...claims })
        .setProtectedHeader({ alg: "ES256" })
        .sign(upstream.signingKey);
    },

    /** The callback that it sends a browser to once `person` has signed in. `arrival` is where an agent left Portico. */
    callbackFor(arrival, person, overrides = {}) {
      if (!arrival.location?.startsWith(`${issuer}/authorize?`))
        throw new Error(`Not sent upstream: ${arrival.location ?? arrival.text}`);
      const code = random();
      codes.set(code, { ...arrival.params, person });
      const params = Object.entries({ code, state: arrival.params.state, iss: issuer, ...overrides });
      return `${arrival.params.redirect_uri}?${new URLSearchParams(params.filter(([, value]) => value !== undefined))}`;
    },
  };
  return upstream;
}

/** Presses a provider's button on a hosted page. */
export function pressProvider(agent, page, slug) {
  const form = page.document.querySelector(`button[value="${slug}"]`)?.closest("form");
  if (!form) throw new Error(`No button for ${slug}: ${page.text}`);
  return agent.post(form.getAttribute("action"), { ...hiddenFields(form), provider: slug });
}

/** A provider with an upstream of its own, for the test that is running. */
export async function newProvider(portico, fields = {}) {
  const upstream = await openUpstream();
  const body = {
    type: "oidc",
    name: "Acme ID",
    slug: newSlug(),
    issuerUri: upstream.issuer,
    jitProvisioning: true,
  };
  const provider = dataOf(
    await portico.admin("POST", "/providers", { ...body, ...UPSTREAM_CLIENT, ...fields }),
  );
  onTestFinished(async () => {
    upstream.close();
    await portico.admin("DELETE", `/providers/${provider.id}`);
  });
  return {
    ...provider,
    upstream,
    /** Opens `start`, presses the button unless that leads upstream by itself, and comes back as `person`. */
    async signIn(agent, person, start = "/login", overrides = {}) {
      const page = await agent.open(start);
      const arrival = page.left ? page : await pressProvider(agent, page, provider.slug);
      return agent.open(upstream.callbackFor(arrival, person, overrides));
    },
  };
}
