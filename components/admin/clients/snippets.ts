import { DEVICE_CODE } from "@/lib/clients/grant-types";
import type { ClientView } from "@/lib/clients/schema";

export interface Snippet {
  file: string;
  code: string;
}

export interface Recipe {
  name: string;
  description: string;
  /** Set when the client's settings do not suit the recipe yet. */
  warning?: string;
  snippets: Snippet[];
}

export interface Setup {
  issuer: string;
  client: ClientView;
  /** Known only just after it was made. */
  secret: string | undefined;
  /** A random value for the app's own cookies, so that no placeholder gets pasted into production. */
  cookieSecret: string;
}

const NEXT_AUTH_CALLBACK = "/api/auth/callback/portico";

const quote = (text: string) => JSON.stringify(text);

function scopeOf(client: ClientView): string {
  return ["openid", "profile", "email"].filter((scope) => client.allowedScopes.includes(scope)).join(" ");
}

function environment({ issuer, client, secret }: Setup, more: string[] = []): Snippet {
  const lines = [
    `PORTICO_ISSUER=${issuer}`,
    `PORTICO_CLIENT_ID=${/^[\w.-]+$/.test(client.id) ? client.id : `'${client.id}'`}`,
    ...(client.hasSecret ? [`PORTICO_CLIENT_SECRET=${secret ?? "paste-the-secret-here"}`] : []),
    ...more,
  ];
  return { file: ".env", code: lines.join("\n") };
}

function webRedirects(client: ClientView): string[] {
  return client.redirectUris.filter((uri) => /^https?:/.test(uri));
}

function nextAuth(setup: Setup): Recipe {
  const { client } = setup;
  const callback = webRedirects(client).find((uri) => uri.endsWith(NEXT_AUTH_CALLBACK));
  const origin = new URL(callback ?? webRedirects(client)[0] ?? "http://localhost:4000").origin;
  const metadata = [
    ...(client.hasSecret ? [] : [`token_endpoint_auth_method: "none"`]),
    `id_token_signed_response_alg: ${quote(client.idTokenAlg)}`,
  ];
  const code = `import NextAuth from "next-auth";

const issuer = process.env.PORTICO_ISSUER;

const handler = NextAuth({
  providers: [
    {
      id: "portico",
      name: "Portico",
      type: "oauth",
      wellKnown: \`\${issuer}/.well-known/openid-configuration\`,
      clientId: process.env.PORTICO_CLIENT_ID,${client.hasSecret ? "\n      clientSecret: process.env.PORTICO_CLIENT_SECRET," : ""}
      client: { ${metadata.join(", ")} },
      authorization: { params: { scope: ${quote(scopeOf(client))} } },
      idToken: true,
      checks: ["pkce", "state", "nonce"],
      profile: ({ sub, name, email }) => ({ id: sub, name, email }),
    },
  ],
  callbacks: {
    // Know people by this id: an email address can change.
    session: ({ session, token }) => ({
      ...session,
      user: { ...session.user, id: token.sub },
    }),
  },
});

export { handler as GET, handler as POST };`;
  return {
    name: "next-auth",
    description: "For a Next.js app. Add these, start the app, and open /api/auth/signin.",
    warning: callback
      ? undefined
      : `next-auth needs the redirect URI ${origin}${NEXT_AUTH_CALLBACK}. Add it under Settings.`,
    snippets: [
      { file: "Terminal", code: "npm install next-auth@4" },
      environment(setup, [`NEXTAUTH_URL=${origin}`, `NEXTAUTH_SECRET=${setup.cookieSecret}`]),
      { file: "app/api/auth/[...nextauth]/route.ts", code },
    ],
  };
}

function discoveryCode({ issuer, client }: Setup): string {
  const authentication = client.hasSecret
    ? "oidc.ClientSecretBasic(process.env.PORTICO_CLIENT_SECRET)"
    : "oidc.None()";
  const allowHttp = issuer.startsWith("http:")
    ? "\n  { execute: [oidc.allowInsecureRequests] }, // Only for an issuer on http."
    : "";
  return `const config = await oidc.discovery(
  new URL(process.env.PORTICO_ISSUER),
  process.env.PORTICO_CLIENT_ID,
  undefined,
  ${authentication},${allowHttp}
);`;
}

const OPENID_CLIENT_DESCRIPTION = "A complete example for Node.js. Put both files in an empty folder.";
const RUN_EXAMPLE = { file: "Terminal", code: "npm install openid-client@6\nnode --env-file=.env app.mjs" };

function openidClient(setup: Setup): Recipe {
  const [redirect] = webRedirects(setup.client);
  const code = `import { createServer } from "node:http";
import * as oidc from "openid-client";

${discoveryCode(setup)}
const callback = new URL(${quote(redirect ?? "http://localhost:4000/callback")});

// A real app keeps these in each visitor's session.
let checks;

createServer(async (request, response) => {
  const url = new URL(request.url, callback);
  response.setHeader("content-type", "application/json");
  if (url.searchParams.has("state")) {
    const claims = await oidc.authorizationCodeGrant(config, url, checks).then(
      (tokens) => tokens.claims(),
      (error) => ({ error: error.error_description ?? error.message }),
    );
    response.end(JSON.stringify(claims, null, 2));
  } else if (url.pathname === "/") {
    checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    };
    const login = oidc.buildAuthorizationUrl(config, {
      redirect_uri: callback.href,
      scope: ${quote(scopeOf(setup.client))},
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
    });
    response.writeHead(302, { location: login.href }).end();
  } else {
    response.writeHead(404).end();
  }
}).listen(callback.port || 4000, "localhost", () => console.log(\`Open \${callback.origin}\`));`;
  return {
    name: "openid-client",
    description: OPENID_CLIENT_DESCRIPTION,
    warning: redirect
      ? undefined
      : "This example needs the redirect URI http://localhost:4000/callback. Add it under Settings.",
    snippets: [environment(setup), { file: "app.mjs", code }, RUN_EXAMPLE],
  };
}

function service(setup: Setup): Recipe {
  const code = `import * as oidc from "openid-client";

${discoveryCode(setup)}
const tokens = await oidc.clientCredentialsGrant(config);
console.log(tokens.access_token);`;
  return {
    name: "openid-client",
    description: `${OPENID_CLIENT_DESCRIPTION} To call the admin API, give this client the admin scope and a role under Settings.`,
    snippets: [environment(setup), { file: "app.mjs", code }, RUN_EXAMPLE],
  };
}

function device(setup: Setup): Recipe {
  const code = `import * as oidc from "openid-client";

${discoveryCode(setup)}
const request = await oidc.initiateDeviceAuthorization(config, {
  scope: ${quote(scopeOf(setup.client))},
});
console.log("Open", request.verification_uri, "and enter", request.user_code);

const tokens = await oidc.pollDeviceAuthorizationGrant(config, request);
console.log(tokens.claims());`;
  return {
    name: "Device sign-in",
    description: OPENID_CLIENT_DESCRIPTION,
    snippets: [environment(setup), { file: "app.mjs", code }, RUN_EXAMPLE],
  };
}

/** The recipes send a secret or nothing. */
function credentialWarning(client: ClientView): string | undefined {
  if (client.tlsCertificates ?? client.tlsCaCertificates)
    return "This client proves itself with a certificate, which the example does not send. Have the library present it over mutual TLS.";
  if (client.jwks ?? client.jwksUri)
    return "This client uses private_key_jwt. Give the library your private key in place of no authentication.";
  return undefined;
}

/** Ready-to-paste settings, with a recipe that suits the client first. */
export function recipesFor(setup: Setup): Recipe[] {
  const { client } = setup;
  const forPeople = [
    ...(client.grantTypes.includes("authorization_code") ? [nextAuth(setup), openidClient(setup)] : []),
    ...(client.grantTypes.includes(DEVICE_CODE) ? [device(setup)] : []),
  ];
  const isService = forPeople.length === 0 && client.grantTypes.includes("client_credentials");
  const recipes = isService ? [service(setup)] : forPeople;
  const warning = credentialWarning(client);
  if (warning) return recipes.map((recipe) => ({ ...recipe, warning }));
  return recipes.sort((first, second) => Number(Boolean(first.warning)) - Number(Boolean(second.warning)));
}
