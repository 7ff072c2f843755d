import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { newSetupLink } from "@/lib/setup/manage-tenants";
export const POST = adminEndpoint({
  summary: "Get a new setup link for a tenant that has no owner",
  permission: "tenants:write",
  params: IdParams,
  response: z.object({ setupLink: z.string() }),
  handle: ({ actor, params }) => newSetupLink(actor, params.id),
});
