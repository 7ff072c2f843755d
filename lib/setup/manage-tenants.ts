import { z } from "zod";
import { type Actor, requireAuthorityOver, requirePermission } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { audit } from "@/lib/audit/audit";
import { db, type Row, type Transaction, transaction, within } from "@/lib/platform/database";
import { conflict, inUse, invalidField, notFound } from "@/lib/platform/errors";
import { isLoopbackHost } from "@/lib/platform/network";
import { containing, loadPage, type Page, PageQuery } from "@/lib/platform/paging";
import { runtime } from "@/lib/platform/runtime";
import { changesTo, ignoring, isUuid, Slug } from "@/lib/platform/validation";
import { DEFAULT_TENANT_SLUG, tenantCache, toTenant } from "@/lib/tenants/tenant";
import { countActiveOwners } from "@/lib/users/directory";
import { createSetupLink } from "./owner";
import { createTenant } from "./tenant";

const Issuer = z
  .string()
  .trim()
  .max(300, { abort: true })
  .refine(
    (text) =>
      /^https?:\/\//i.test(text) && URL.canParse(text) && new URL(text).href === `${new URL(text).origin}/`,
    {
      error: "Give an address without a path, such as https://id.example.com.",
      abort: true,
    },
  )
  .overwrite((text) => new URL(text).origin);

export const TenantName = z.string().trim().min(1).max(100);

export const NewTenant = z.strictObject({ slug: Slug, name: TenantName, issuer: Issuer });

export const TenantPatch = ignoring(
  ["id", "slug", "hasOwner", "createdAt"],
  z.strictObject({ name: TenantName, issuer: Issuer, isActive: z.boolean() }).partial(),
);

export const TenantView = z.object({
  id: z.string(),
  slug: z.string(),
  name: z.string(),
  issuer: z.string(),
  isActive: z.boolean(),
  hasOwner: z.boolean(),
  createdAt: z.date(),
});
export type TenantView = z.output<typeof TenantView>;

async function viewTenant(row: Row.Tenant, tx?: Transaction): Promise<TenantView> {
  return TenantView.parse({ ...row, hasOwner: (await countActiveOwners(toTenant(row), tx)) > 0 });
}

export function listTenants(actor: Actor, query: PageQuery): Promise<Page<TenantView>> {
  requirePermission(actor, "tenants:write");
  const { search } = query;
  const where = search
    ? { OR: ["name", "slug", "issuer"].map((field) => ({ [field]: containing(search) })) }
    : {};
  return loadPage(query, db().tenant.count({ where }), async (window) =>
    Promise.all(
      (await db().tenant.findMany({ where, orderBy: { createdAt: "asc" }, ...window })).map((row) =>
        viewTenant(row),
      ),
    ),
  );
}

async function requireTenant(reference: string, tx?: Transaction): Promise<Row.Tenant> {
  const row = await (tx?.db ?? db()).tenant.findFirst({
    where: isUuid(reference) ? { id: reference } : { slug: reference },
  });
  if (!row) throw notFound("tenant");
  return row;
}

export async function getTenant(actor: Actor, reference: string): Promise<TenantView> {
  requirePermission(actor, "tenants:write");
  return viewTenant(await requireTenant(reference));
}

async function requireUsableIssuer(tx: Transaction, issuer: string, ownId?: string): Promise<void> {
  const { protocol, host, hostname } = new URL(issuer);
  if (protocol === "http:" && !isLoopbackHost(hostname) && !runtime().config.allowHttp) {
    throw invalidField("issuer", "invalid_value", "Must be https, except on loopback.");
  }
  // Cookies do not tell ports apart. On loopback their names do.
  const clashes = (other: URL) =>
    isLoopbackHost(hostname) ? other.host === host : other.hostname === hostname;
  const others = await tx.db.tenant.findMany({ where: { id: { not: ownId } }, select: { issuer: true } });
  if (others.some((other) => clashes(new URL(other.issuer))))
    throw conflict("issuer", "Another tenant has this host name.");
}

export function addTenant(actor: Actor, fields: z.output<typeof NewTenant>) {
  requirePermission(actor, "tenants:write");
  return transaction(async (tx) => {
    await tx.lock("tenants");
    if (isUuid(fields.slug) || (await tx.db.tenant.count({ where: { slug: fields.slug } })))
      throw conflict("slug", "Another tenant has this slug.");
    await requireUsableIssuer(tx, fields.issuer);
    const tenant = await createTenant(tx, fields, actor);
    return {
      ...(await viewTenant(await requireTenant(tenant.id, tx), tx)),
      setupLink: await createSetupLink(tx, tenant),
    };
  });
}

async function applyChanges(
  tx: Transaction,
  actor: Actor,
  row: Row.Tenant,
  patch: z.output<typeof TenantPatch>,
) {
  const changes = changesTo(row, patch);
  if (Object.keys(changes).length === 0) return row;
  await audit(tx, actor, { action: "tenant.updated", targetId: row.id, details: changes });
  await tenantCache.dropOnCommit(tx);
  return tx.db.tenant.update({ where: { id: row.id }, data: changes });
}

/** A suspended tenant answers nothing, and has its sessions and tokens back when it is resumed. */
export function updateTenant(
  actor: Actor,
  reference: string,
  patch: z.output<typeof TenantPatch>,
): Promise<TenantView> {
  requirePermission(actor, "tenants:write");
  return transaction(async (tx) => {
    await tx.lock("tenants");
    const row = await requireTenant(reference, tx);
    const { issuer, isActive } = changesTo(row, patch);
    if (row.slug === DEFAULT_TENANT_SLUG && issuer)
      throw invalidField("issuer", "invalid_value", "The default tenant's issuer is PORTICO_ISSUER.");
    if (row.slug === DEFAULT_TENANT_SLUG && isActive === false)
      throw invalidField("isActive", "invalid_value", "The default tenant cannot be suspended.");
    if (issuer) await requireUsableIssuer(tx, issuer, row.id);
    return viewTenant(await applyChanges(tx, actor, row, patch), tx);
  });
}

/** Gives whether the name was another. */
export function renameOwnTenant(actor: Actor, name: string, outer?: Transaction): Promise<boolean> {
  requirePermission(actor, "settings:write");
  return within(outer, async (tx) => {
    const row = await requireTenant(actor.tenant.id, tx);
    return (await applyChanges(tx, actor, row, { name })) !== row;
  });
}

export function newSetupLink(actor: Actor, reference: string): Promise<{ setupLink: string }> {
  requirePermission(actor, "tenants:write");
  return transaction(async (tx) => {
    const tenant = toTenant(await requireTenant(reference, tx));
    // The link makes an owner.
    if (tenant.id === actor.tenant.id) await requireAuthorityOver(tx, actor, OWNER);
    const setupLink = await createSetupLink(tx, tenant);
    if (!setupLink) throw inUse("This tenant has an owner.");
    return { setupLink };
  });
}
