import { z } from "zod";
import { systemActor } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { audit, by } from "@/lib/audit/audit";
import { createLink, findLink, requireLink, spendLink, unusableLink } from "@/lib/links/links";
import { NewPassword } from "@/lib/passwords/policy";
import { DAY } from "@/lib/platform/clock";
import { transaction, type Transaction } from "@/lib/platform/database";
import { type Proof, proofOf } from "@/lib/sign-in/proof";
import { lockDirectory, type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { countActiveOwners } from "@/lib/users/directory";
import { createUser } from "@/lib/users/manage";
import { Email, MAX_NAME_LENGTH } from "@/lib/users/schema";

export const FirstOwner = z.object({
  name: z.string().trim().min(1).max(MAX_NAME_LENGTH),
  email: Email,
  password: NewPassword,
});

/** A link with which to create the first owner, or undefined if the tenant has one. */
export async function createSetupLink(tx: Transaction, tenant: Tenant): Promise<string | undefined> {
  if ((await countActiveOwners(tenant, tx)) > 0) return undefined;
  const token = await createLink(tx, tenant, { purpose: "setup", lifetime: DAY });
  await audit(tx, systemActor(tenant), { action: "setup.link_created", targetId: tenant.id });
  return tenantUrl(tenant, "/setup", { token });
}

export async function setupState(tenant: Tenant, token: string): Promise<"done" | "open" | "needs_link"> {
  if ((await countActiveOwners(tenant)) > 0) return "done";
  return (await findLink(tenant, "setup", token)) ? "open" : "needs_link";
}

export async function completeSetup(
  visit: Visit,
  token: string,
  owner: z.output<typeof FirstOwner>,
): Promise<Proof> {
  const { tenant } = visit;
  const link = await requireLink(tenant, "setup", token);
  return transaction(async (tx) => {
    await spendLink(tx, link);
    // Every start prints its own link, and the first to be used ends them all.
    await lockDirectory(tx, tenant);
    if ((await countActiveOwners(tenant, tx)) > 0) throw unusableLink();

    const { id } = await createUser({ ...systemActor(tenant), ...visit }, { ...owner, role: OWNER }, tx);
    await audit(tx, by(visit, "user", id), { action: "setup.completed", targetId: id });
    return proofOf(await tx.db.user.findUniqueOrThrow({ where: { id } }), "password");
  });
}
