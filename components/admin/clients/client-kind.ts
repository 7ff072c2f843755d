import { gatewayOrigin } from "@/lib/clients/gateway";
import type { ClientView } from "@/lib/clients/schema";

export function clientKind({ clientType, grantTypes, redirectUris }: ClientView): string {
  if (gatewayOrigin({ redirectUris })) return "App behind the gateway";
  if (clientType === "public") return "Browser or native app";
  return grantTypes.includes("authorization_code") ? "Web app" : "Service";
}
