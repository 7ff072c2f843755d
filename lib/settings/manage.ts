import type { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { type Transaction, within } from "@/lib/platform/database";
import { changesTo } from "@/lib/platform/validation";
import { Settings } from "@/lib/tenants/settings";
import { tenantCache, toTenant } from "@/lib/tenants/tenant";

export const SettingsPatch = Settings.partial();

export function getSettings(actor: Actor): Settings {
  requirePermission(actor, "settings:read");
  return actor.tenant.settings;
}

export function updateSettings(actor: Actor, patch: z.output<typeof SettingsPatch>, outer?: Transaction) {
  requirePermission(actor, "settings:write");
  const { id } = actor.tenant;
  return within(outer, async (tx) => {
    await tx.lock(`settings:${id}`);
    const row = await tx.db.tenant.findUniqueOrThrow({ where: { id } });
    const current = toTenant(row).settings;
    const changes = changesTo(current, patch);
    const changed = Object.keys(changes);
    // A value that equals today's default is stored too, so that it stays when a release changes the default.
    const settings = { ...(row.settings as Partial<Settings>), ...patch };
    await tx.db.tenant.update({ where: { id }, data: { settings } });
    if (changed.length > 0) {
      await audit(tx, actor, { action: "settings.updated", targetId: id, details: changes });
      await tenantCache.dropOnCommit(tx);
    }
    return { settings: { ...current, ...changes }, changed };
  });
}
