import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { transaction } from "@/lib/platform/database";
import { ignoring } from "@/lib/platform/validation";
import { updateSettings } from "@/lib/settings/manage";
import { renameOwnTenant, TenantName } from "./manage-tenants";
export const OwnTenant = z.object({
  id: z.string(),
  slug: z.string(),
  name: z.string(),
  issuer: z.string(),
  requireMfa: z.boolean(),
});

export const OwnTenantPatch = ignoring(
  ["id", "slug", "issuer"],
  z.strictObject({ name: TenantName, requireMfa: z.boolean() }).partial(),
);

export function getOwnTenant(actor: Actor): z.output<typeof OwnTenant> {
  requirePermission(actor, "settings:read");
  return OwnTenant.parse({ ...actor.tenant, requireMfa: actor.tenant.settings.requireMfa });
}

export function updateOwnTenant(actor: Actor, { name, requireMfa }: z.output<typeof OwnTenantPatch>) {
  requirePermission(actor, "settings:write");
  return transaction(async (tx) => {
    const { settings } = await updateSettings(actor, requireMfa === undefined ? {} : { requireMfa }, tx);
    if (name) await renameOwnTenant(actor, name, tx);
    return OwnTenant.parse({
      ...actor.tenant,
      name: name ?? actor.tenant.name,
      requireMfa: settings.requireMfa,
    });
  });
}
