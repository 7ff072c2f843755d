import { z } from "zod";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { PageQuery } from "@/lib/platform/paging";
import { addTenant, listTenants, NewTenant, TenantView } from "@/lib/setup/manage-tenants";
export const GET = adminListEndpoint({
  summary: "List tenants",
  permission: "tenants:write",
  query: PageQuery,
  response: TenantView,
  handle: ({ actor, query }) => listTenants(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a tenant, and get its setup link",
  permission: "tenants:write",
  body: NewTenant,
  response: TenantView.extend({ setupLink: z.string().optional() }),
  status: 201,
  handle: ({ actor, body }) => addTenant(actor, body),
});
