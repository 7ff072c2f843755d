import { randomUUID } from "node:crypto";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { db, type Transaction, transaction, within } from "@/lib/platform/database";
import { conflict, inUse, limitReached, notFound } from "@/lib/platform/errors";
import { changesTo, clip } from "@/lib/platform/validation";
import { lockConfiguration, type Tenant } from "@/lib/tenants/tenant";
import { resolveImage } from "./assets";
import { contrastWarnings } from "./colors";
import { DEFAULT_DESIGN, type Design, IMAGE_FIELDS } from "./design";
import { NewTheme, ThemePatch, ThemeView } from "./schema";
import { type Theme, themeCache, themesOf, toTheme } from "./theme";

const MAX_THEMES = 100;

export function viewTheme(theme: Theme): ThemeView {
  return ThemeView.parse({ ...theme, warnings: contrastWarnings(theme) });
}

export async function listThemes(actor: Actor): Promise<ThemeView[]> {
  requirePermission(actor, "themes:read");
  return (await themesOf(actor.tenant)).map(viewTheme);
}

async function requireTheme(tenant: Tenant, id: string, tx?: Transaction): Promise<Theme> {
  const row = await (tx?.db ?? db()).theme.findFirst({ where: { tenantId: tenant.id, id } });
  if (!row) throw notFound("theme");
  return toTheme(row);
}

export async function getTheme(actor: Actor, id: string): Promise<ThemeView> {
  requirePermission(actor, "themes:read");
  return viewTheme(await requireTheme(actor.tenant, id));
}

function designOf({ id, name, isDefault, createdAt, updatedAt, ...design }: Theme): Design {
  return design;
}

/** A palette can be given in part. Wording is replaced whole. */
export async function patchedDesign(
  tx: Transaction,
  actor: Actor,
  base: Design,
  { name, isDefault, ...patch }: ThemePatch,
): Promise<Design> {
  const design = {
    ...base,
    ...patch,
    light: { ...base.light, ...patch.light },
    dark: { ...base.dark, ...patch.dark },
  };
  for (const field of IMAGE_FIELDS) {
    const given = patch[field];
    if (given) design[field] = await resolveImage(tx, actor, field, given, base[field]);
  }
  return design;
}

async function clearDefault(tx: Transaction, tenant: Tenant): Promise<void> {
  await tx.db.theme.updateMany({
    where: { tenantId: tenant.id, isDefault: true },
    data: { isDefault: false },
  });
}

export function createTheme(
  actor: Actor,
  { id = randomUUID(), ...input }: NewTheme,
  outer?: Transaction,
): Promise<ThemeView> {
  requirePermission(actor, "themes:write");
  const { tenant } = actor;
  const { name, isDefault } = input;
  return within(outer, async (tx) => {
    await lockConfiguration(tx, tenant);
    const taken = await tx.db.theme.findMany({ where: { tenantId: tenant.id }, select: { id: true } });
    if (taken.some((theme) => theme.id === id)) throw conflict("id", "Another theme has this ID.");
    if (taken.length >= MAX_THEMES) throw limitReached(MAX_THEMES, "themes");
    const design = await patchedDesign(tx, actor, DEFAULT_DESIGN, input);
    if (isDefault) await clearDefault(tx, tenant);
    const row = await tx.db.theme.create({
      data: { tenantId: tenant.id, id, name, isDefault, design: { ...design } },
    });
    await audit(tx, actor, { action: "theme.created", targetId: id });
    await themeCache.dropOnCommit(tx, tenant.id);
    return viewTheme(toTheme(row));
  });
}

export function updateTheme(actor: Actor, id: string, patch: ThemePatch, outer?: Transaction) {
  requirePermission(actor, "themes:write");
  const { tenant } = actor;
  const { name, isDefault } = patch;
  return within(outer, async (tx) => {
    await lockConfiguration(tx, tenant);
    const theme = await requireTheme(tenant, id, tx);
    const design = await patchedDesign(tx, actor, designOf(theme), patch);
    const changed = Object.keys(changesTo(theme, { name, isDefault, ...design }));
    if (changed.length === 0) return { theme: viewTheme(theme), changed };

    if (isDefault) await clearDefault(tx, tenant);
    const row = await tx.db.theme.update({
      where: { tenantId_id: { tenantId: tenant.id, id } },
      data: { name, isDefault, design: { ...design } },
    });
    await audit(tx, actor, { action: "theme.updated", targetId: id, details: { changed } });
    await themeCache.dropOnCommit(tx, tenant.id);
    return { theme: viewTheme(toTheme(row)), changed };
  });
}

export async function duplicateTheme(actor: Actor, id: string): Promise<ThemeView> {
  requirePermission(actor, "themes:write");
  const theme = await requireTheme(actor.tenant, id);
  return createTheme(actor, { ...designOf(theme), name: `${clip(theme.name, 93)} (copy)` });
}

export function deleteTheme(actor: Actor, id: string): Promise<{ id: string }> {
  requirePermission(actor, "themes:write");
  const { tenant } = actor;
  return transaction(async (tx) => {
    await lockConfiguration(tx, tenant);
    await requireTheme(tenant, id, tx);
    const client = await tx.db.client.findFirst({
      where: { tenantId: tenant.id, deletedAt: null, themeId: id },
    });
    if (client) throw inUse(`The client ${client.name} uses this theme. Give it another first.`);
    await tx.db.theme.delete({ where: { tenantId_id: { tenantId: tenant.id, id } } });
    await audit(tx, actor, { action: "theme.deleted", targetId: id });
    await themeCache.dropOnCommit(tx, tenant.id);
    return { id };
  });
}
