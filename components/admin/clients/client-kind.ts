import type { ClientView } from "@/lib/clients/schema";

export function clientKind({ clientType, grantTypes }: ClientView): string {
  if (clientType === "public") return "Browser or native app";
  return grantTypes.includes("authorization_code") ? "Web app" : "Service";
}
