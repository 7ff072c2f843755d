import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { getTenant, TenantPatch, TenantView, updateTenant } from "@/lib/setup/manage-tenants";
export const GET = adminEndpoint({
  summary: "Get a tenant by its id or slug",
  permission: "tenants:write",
  params: IdParams,
  response: TenantView,
  handle: ({ actor, params }) => getTenant(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change, suspend or resume a tenant",
  permission: "tenants:write",
  params: IdParams,
  body: TenantPatch,
  response: TenantView,
  handle: ({ actor, params, body }) => updateTenant(actor, params.id, body),
});
