import type { Source } from "@/lib/audit/audit";
import type { Transaction } from "@/lib/platform/database";
import { forbidden, invalidField } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";
import { BUILT_IN_ROLES, findRole, type Permission, PERMISSIONS, type Role } from "./roles";

/** Someone who administers one tenant. Domain functions look no further than `actor.tenant`. */
export interface Actor extends Source {
  permissions: readonly string[];
}

export async function actorWithRole(source: Source, roleKey: string): Promise<Actor> {
  const role = await findRole(source.tenant, roleKey);
  return { ...source, permissions: role?.permissions ?? [] };
}

/** Portico itself, or the operator at the command line. */
export function systemActor(tenant: Tenant): Actor {
  const nowhere = { address: null, userAgent: null, requestId: null };
  return { tenant, ...nowhere, actorType: "system", actorId: null, permissions: PERMISSIONS };
}

export function requirePermission(actor: Actor, permission: Permission): void {
  if (!actor.permissions.includes(permission))
    throw forbidden(`Your role lacks the permission ${permission}.`);
}

function holdsAllOf(actor: Actor, role: Role): boolean {
  return role.permissions.every((permission) => actor.permissions.includes(permission));
}

export function grantableRoles(actor: Actor): Role[] {
  return BUILT_IN_ROLES.filter((role) => holdsAllOf(actor, role));
}

/** Nobody grants more than they hold, or alters an account or a client that holds more. */
export async function requireAuthorityOver(tx: Transaction, actor: Actor, roleKey?: string | null) {
  if (roleKey === null || roleKey === undefined) return;
  const role = await findRole(actor.tenant, roleKey, tx);
  if (!role) {
    const builtIn = BUILT_IN_ROLES.map(({ key }) => key).join(", ");
    throw invalidField("role", "invalid_value", `There is no such role. The built-in ones are: ${builtIn}.`);
  }
  if (!holdsAllOf(actor, role)) {
    throw forbidden(
      `The ${role.name} role holds more than yours, so you cannot give it or alter its holder.`,
    );
  }
}
