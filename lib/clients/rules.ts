import { invalidField } from "@/lib/platform/errors";
import { gatewayOrigins } from "./gateway";
import type { ClientPatch } from "./schema";

export const CLIENT_DEFAULTS = {
  clientType: "confidential",
  grantTypes: ["authorization_code", "refresh_token"],
  allowedScopes: ["openid", "profile", "email", "offline_access"],
  redirectUris: [],
  postLogoutRedirectUris: [],
} satisfies ClientPatch;

/** The rules that span several fields, for a client as it would be stored. */
export function requireCoherentClient(client: ClientPatch): void {
  const refuse = (path: string, message: string) => {
    throw invalidField(path, "invalid_combination", message);
  };
  const grants = client.grantTypes ?? [];
  const credentials = (["secret", "jwks", "jwksUri"] as const).filter((name) => client[name]);

  if (grants.includes("authorization_code") && !client.redirectUris?.length) {
    refuse("redirectUris", "Add at least one address to send people back to after they sign in.");
  }
  if (grants.includes("refresh_token") && !grants.includes("authorization_code")) {
    refuse("grantTypes", "Refresh tokens need the authorization_code grant.");
  }
  if (new Set(gatewayOrigins(client)).size > 1) {
    refuse("redirectUris", "A client behind the gateway has one origin. Add another client for the other.");
  }
  if (credentials[1]) refuse(credentials[1], "Give only one of secret, jwks and jwksUri.");
  if (client.role && !grants.includes("client_credentials")) {
    refuse("role", "A role needs the client_credentials grant.");
  }
  if (client.clientType === "public") {
    if (credentials[0]) refuse(credentials[0], "A public client has no secret or keys.");
    if (client.requirePkce === false) refuse("requirePkce", "A public client must use PKCE.");
    if (grants.includes("client_credentials")) {
      refuse("grantTypes", "A public client cannot use the client_credentials grant.");
    }
  }
}
