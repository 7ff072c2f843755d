// oidc-provider on loopback, as the provider that Portico signs people in with.
import { generateKeyPairSync } from "node:crypto";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";
import { httpServer } from "./http-server.js";

/** Its own pages would load a font from another host. */
const page = (form) => `<!doctype html><html lang="en"><title>Upstream</title><h1>Upstream</h1>${form}`;

async function interact(provider, request, response) {
  const { params, session } = await provider.interactionDetails(request, response);
  if (request.method === "GET") {
    const form = `<form method="post"><label>Login <input name="login"></label><button>Go on</button></form>`;
    return response.setHeader("content-type", "text/html").end(page(form));
  }
  const accountId = new URLSearchParams(await text(request)).get("login") || session?.accountId;
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

/** Whoever types a login gets in, with the address `LOGIN@upstream.example`. `fields` makes the provider at Portico. */
export async function oidcUpstream(portico, slug) {
  const server = await httpServer((request, response) =>
    request.url.startsWith("/interaction/")
      ? interact(provider, request, response)
      : answer(request, response),
  );
  const fields = {
    type: "oidc",
    slug,
    name: "Acme ID",
    issuerUri: server.origin,
    clientId: "portico",
    clientSecret: "a+b c/%secret-0123456789",
  };
  const provider = new Provider(server.origin, {
    clients: [
      {
        client_id: fields.clientId,
        client_secret: fields.clientSecret,
        grant_types: ["authorization_code", "refresh_token"],
        id_token_signed_response_alg: "ES256",
        redirect_uris: [`${portico.issuer}/oauth2/callback`],
        post_logout_redirect_uris: [`${portico.issuer}/oauth2/logged-out`],
      },
    ],
    jwks: { keys: [generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["cookie-key-for-tests"] },
    claims: { email: ["email", "email_verified"], profile: ["name"], calendar: ["calendar"] },
    ttl: { AccessToken: 60, IdToken: 600, Grant: 600, Interaction: 600, Session: 600, RefreshToken: 600 },
    rotateRefreshToken: true,
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        name: "Uma Upstream",
        email: `${sub}@upstream.example`,
        email_verified: true,
        calendar: "busy",
      }),
    }),
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: {
        logoutSource(context, form) {
          context.body = page(
            `${form}<button form="op.logoutForm" name="logout" value="yes">Sign out here too</button>`,
          );
        },
      },
    },
  });
  const answer = provider.callback();
  return { ...server, fields };
}
