import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { getOwnTenant, OwnTenant, OwnTenantPatch, updateOwnTenant } from "@/lib/setup/own-tenant";
export const GET = adminEndpoint({
  summary: "Get the caller's own tenant",
  permission: "settings:read",
  response: OwnTenant,
  handle: ({ actor }) => getOwnTenant(actor),
});

export const PATCH = adminEndpoint({
  summary: "Rename the caller's own tenant, or require MFA in it",
  permission: "settings:write",
  body: OwnTenantPatch,
  response: OwnTenant,
  handle: ({ actor, body }) => updateOwnTenant(actor, body),
});
