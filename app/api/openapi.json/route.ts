import { json } from "@/lib/http/responses";
import { visitOf } from "@/lib/http/visit";
import { apiDocument } from "./document";
export async function GET(request: Request): Promise<Response> {
  const { tenant } = await visitOf(request);
  return json(await apiDocument(tenant.issuer), 200, { "access-control-allow-origin": "*" });
}
