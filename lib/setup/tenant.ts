import { randomUUID } from "node:crypto";
import { systemActor } from "@/lib/access/actor";
import { createBuiltInRoles } from "@/lib/access/roles";
import { audit, type Source } from "@/lib/audit/audit";
import { syncDemoClient } from "@/lib/clients/demo-client";
import { createFirstKeys } from "@/lib/oauth/keys/rotation";
import { randomToken } from "@/lib/platform/crypto";
import type { Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { isServedUnderAnotherIssuer } from "@/lib/platform/serving-lock";
import { DEFAULT_TENANT_SLUG, type Tenant, tenantCache, toTenant } from "@/lib/tenants/tenant";

/** A tenant with all that it needs to serve: roles, keys and a salt for pairwise subjects. */
export async function createTenant(
  tx: Transaction,
  fields: Pick<Tenant, "slug" | "name" | "issuer">,
  creator?: Source,
) {
  const id = randomUUID();
  const pairwiseSaltSealed = runtime().vault.seal(`pairwise-salt:${id}`, randomToken());
  const tenant = toTenant(await tx.db.tenant.create({ data: { ...fields, id, pairwiseSaltSealed } }));
  await audit(tx, creator ?? systemActor(tenant), { action: "tenant.created", targetId: id });
  await createBuiltInRoles(tx, tenant);
  await createFirstKeys(tx, tenant);
  await tenantCache.dropOnCommit(tx);
  return tenant;
}

/** The tenant that a command works on. The default one is made if this is the database's first use. */
export async function tenantForCommand(tx: Transaction, slug: string): Promise<Tenant> {
  await tx.lock("tenants");
  const row = await tx.db.tenant.findUnique({ where: { slug } });
  if (row) return toTenant(row);
  if (slug !== DEFAULT_TENANT_SLUG) throw new DomainError(404, "not_found", `There is no tenant "${slug}".`);
  return createTenant(tx, { slug, name: "Portico", issuer: runtime().config.issuer });
}

/** Only a starting server does this: a command run from another shell may not have the server's settings. */
export async function adoptConfiguredIssuer(tx: Transaction): Promise<Tenant> {
  const { issuer } = runtime().config;
  const stored = await tenantForCommand(tx, DEFAULT_TENANT_SLUG);
  const tenant = { ...stored, issuer };
  if (stored.issuer !== issuer) {
    if (await isServedUnderAnotherIssuer(tx)) {
      throw new Error(
        `Portico is already serving this database as ${stored.issuer}, and this start would change that to ${issuer}. ` +
          "Stop the other server, give both the same PORTICO_ISSUER, or use another data folder or database.",
      );
    }
    await tx.db.tenant.update({ where: { id: tenant.id }, data: { issuer } });
    const details = { issuer, previousIssuer: stored.issuer };
    await audit(tx, systemActor(tenant), { action: "tenant.updated", targetId: tenant.id, details });
    await tenantCache.dropOnCommit(tx);
  }
  await syncDemoClient(tx, tenant);
  return tenant;
}
