import { defineCache } from "@/lib/platform/cache";
import { db, type Row } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { derivedColors } from "./colors";
import { DEFAULT_DESIGN, type Design, FONTS } from "./design";

export interface Theme extends Design {
  id: string;
  name: string;
  isDefault: boolean;
  createdAt: Date;
  updatedAt: Date;
}

export const themeCache = defineCache<Theme[]>("themes", 2000);

/** A field that a later release adds gets its default. */
export function toTheme({ id, name, isDefault, design, createdAt, updatedAt }: Row.Theme): Theme {
  return { id, name, isDefault, ...DEFAULT_DESIGN, ...(design as Partial<Design>), createdAt, updatedAt };
}

export function themesOf(tenant: Tenant): Promise<Theme[]> {
  return themeCache.get(tenant.id, async () =>
    (await db().theme.findMany({ where: { tenantId: tenant.id }, orderBy: { name: "asc" } })).map(toTheme),
  );
}

/** A client's theme, else the tenant's default, else none. */
export async function designFor(
  tenant: Tenant,
  themeId: string | null | undefined,
): Promise<Theme | undefined> {
  const themes = await themesOf(tenant);
  return themes.find(({ id }) => id === themeId) ?? themes.find(({ isDefault }) => isDefault);
}

/** Mail programs know neither variables nor stylesheets, so a mail has one scheme's colours written into it. */
export function mailLookOf(tenant: Tenant, design: Design = DEFAULT_DESIGN) {
  const isDark = design.colorScheme === "dark";
  const palette = isDark ? design.dark : design.light;
  const logo = (isDark ? design.darkLogo : null) ?? design.logo;
  return {
    ...palette,
    ...derivedColors(palette),
    radius: design.radius,
    font: FONTS[design.font],
    logo: logo && tenant.issuer + logo,
  };
}
export type MailLook = ReturnType<typeof mailLookOf>;
