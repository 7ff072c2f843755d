import { notFound, redirect } from "next/navigation";
import type { z } from "zod";
import { type Actor, grantableRoles } from "@/lib/access/actor";
import { BUILT_IN_ROLES } from "@/lib/access/roles";
import { isDomainError } from "@/lib/platform/errors";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";

/** Every console page starts here. What it then loads is guarded by the domain functions themselves. */
export async function consoleContext() {
  const { tenant, query } = await pageContext();
  const { session, actor } = await requireSignIn();
  if (actor.permissions.length === 0) redirect(tenantUrl(tenant, "/account", { from: "admin" }));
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

export const ROLE_NAMES = Object.fromEntries(BUILT_IN_ROLES.map(({ key, name }) => [key, name]));

/** The roles that the actor may give. Whoever holds another is beyond the actor's reach. */
export function roleOptions(actor: Actor): Record<string, string> {
  return Object.fromEntries(grantableRoles(actor).map(({ key, name }) => [key, name]));
}
