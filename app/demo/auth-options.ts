import { notFound } from "next/navigation";
import type { AuthOptions, Profile } from "next-auth";
import { DEMO_CLIENT_ID, hasDemo } from "@/lib/clients/demo-client";
import { cookieName, isHttps } from "@/lib/http/cookies";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";

declare module "next-auth" {
  interface Session {
    idToken?: string;
  }
}

declare module "next-auth/jwt" {
  interface JWT {
    idToken?: string;
  }
}

const COOKIES = ["sessionToken", "callbackUrl", "csrfToken", "pkceCodeVerifier", "state", "nonce"];

/** Browsers share cookies between ports, and next-auth's own names would clash with the user's next app. */
export function demoCookieName(tenant: Tenant, purpose: string): string {
  return cookieName(tenant, `demo_${purpose}`);
}

/** An ordinary relying party: all that it is told of Portico is the discovery address and its client id. */
export function demoAuthOptions(tenant: Tenant): AuthOptions {
  if (!hasDemo(tenant)) notFound();
  const options = { httpOnly: true, sameSite: "lax", path: "/", secure: isHttps(tenant) } as const;
  return {
    secret: runtime().vault.keyedDigest("demo", tenant.id),
    providers: [
      {
        id: "portico",
        name: "Portico",
        type: "oauth",
        wellKnown: `${tenant.issuer}/.well-known/openid-configuration`,
        clientId: DEMO_CLIENT_ID,
        client: { token_endpoint_auth_method: "none" },
        authorization: { params: { scope: "openid profile email" } },
        idToken: true,
        checks: ["pkce", "state", "nonce"],
        profile: ({ sub = "", name, email }: Profile) => ({ id: sub, name, email }),
      },
    ],
    callbacks: {
      jwt: ({ token, account }) => (account ? { ...token, idToken: account.id_token } : token),
      session: ({ session, token }) => ({ ...session, idToken: token.idToken }),
    },
    pages: { signIn: "/demo", error: "/demo" },
    cookies: Object.fromEntries(
      COOKIES.map((name) => [name, { name: demoCookieName(tenant, name), options }]),
    ),
    // Its own logger would print whole errors, which can hold tokens.
    logger: { error: (code) => runtime().log.warn({ code }, "demo sign-in failed"), warn: () => undefined },
  };
}
