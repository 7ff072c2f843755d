import { notFound, redirect } from "next/navigation";
import type { z } from "zod";
import { type Actor, grantableRoles, mayDo } from "@/lib/access/actor";
import type { Permission } from "@/lib/access/permissions";
import { allRoles } from "@/lib/access/roles";
import { isDomainError } from "@/lib/platform/errors";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";

/**
 * Every console page starts here. To someone without its permission, the page does not exist.
 * What it then loads is guarded by the domain functions themselves.
 */
export async function consoleContext(permission?: Permission) {
  const { tenant, query } = await pageContext();
  const { session, actor } = await requireSignIn();
  if (actor.permissions.length === 0) redirect(tenantUrl(tenant, "/account", { from: "admin" }));
  if (permission && !mayDo(actor, permission)) notFound();
  return { tenant, query, session, actor };
}

/** An address that was edited by hand gives the plain list, not an error. */
export function listQuery<Schema extends z.ZodType>(schema: Schema, query: object): z.output<Schema> {
  return schema.safeParse(query).data ?? schema.parse({});
}

/** The item whose id is in the page's address. */
export async function loadItem<Item>(
  params: Promise<{ id: string }>,
  load: (id: string) => Promise<Item>,
): Promise<Item> {
  try {
    // Next.js gives a page its parameters still encoded.
    return await load(decodeURIComponent((await params).id));
  } catch (error) {
    if (isDomainError(error) && error.status === 404) notFound();
    throw error;
  }
}

export async function roleNames({ tenant }: Actor): Promise<Record<string, string>> {
  return Object.fromEntries((await allRoles(tenant)).map(({ key, name }) => [key, name]));
}

/** The roles that the actor may give. Whoever holds another is beyond the actor's reach. */
export async function roleOptions(actor: Actor): Promise<Record<string, string>> {
  return Object.fromEntries((await grantableRoles(actor)).map(({ key, name }) => [key, name]));
}
