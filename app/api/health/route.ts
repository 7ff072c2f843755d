import { json } from "@/lib/http/responses";
import { checkHealth } from "@/lib/platform/health";

export async function GET(): Promise<Response> {
  const health = await checkHealth();
  return json(health, health.status === "healthy" ? 200 : 503, { "access-control-allow-origin": "*" });
}
