import { ago } from "@/lib/platform/clock";
import { sweep, type Transaction, transaction } from "@/lib/platform/database";
import type { Job } from "@/lib/platform/jobs";
import { runtime } from "@/lib/platform/runtime";
import { allTenants, type Tenant } from "@/lib/tenants/tenant";
import { audit, systemSource } from "./audit";
import { type Chain, chainLock, linkOf, saveChain, sealsAfter, trustedChain } from "./chain/links";
import { sealEntries } from "./chain/seal";

const BATCH = 5000;

/** One that is not sealed yet stays until the next run, or it would vanish without a trace. */
function deleteEntries(tx: Transaction, tenant: Tenant, cutoff: Date): Promise<number> {
  return tx.db.$executeRaw`
    DELETE FROM audit_entries WHERE id = ANY (ARRAY(
      SELECT id FROM audit_entries e WHERE "tenantId" = ${tenant.id}::uuid AND "createdAt" < ${cutoff}
        AND EXISTS (SELECT FROM audit_seals s WHERE s."entryId" = e.id)
      ORDER BY "createdAt" LIMIT ${BATCH}))`;
}

/** Each link is checked first, so that a seal which was backdated cannot pass for an expired one. */
async function withoutExpiredStart(tx: Transaction, chain: Chain, cutoff: Date): Promise<Chain> {
  let { startPosition, startLink } = chain;
  for (const seal of await sealsAfter(tx, chain.tenantId, startPosition, BATCH)) {
    if (seal.createdAt >= cutoff || seal.link !== linkOf(startLink, seal)) break;
    ({ position: startPosition, link: startLink } = seal);
  }
  await tx.db.auditSeal.deleteMany({ where: { tenantId: chain.tenantId, position: { lte: startPosition } } });
  return { ...chain, startPosition, startLink };
}

/** The chain is signed with the cutoff, which is what tells retention from removal. Gives whether more may be due. */
async function pruneBatch(tx: Transaction, tenant: Tenant, cutoff: Date) {
  await tx.lock(chainLock(tenant.id));
  const chain = await trustedChain(tx, tenant.id);
  if (!chain) return false;
  // The trigger `audit_entries_guard` lets nothing else be deleted.
  await tx.db.$executeRaw`SELECT set_config('portico.audit_prune_before', ${cutoff.toISOString()}, true)`;
  const deleted = await deleteEntries(tx, tenant, cutoff);
  const pruned = deleted < BATCH ? await withoutExpiredStart(tx, chain, cutoff) : chain;
  const prunedBefore = chain.prunedBefore && chain.prunedBefore > cutoff ? chain.prunedBefore : cutoff;
  await saveChain(tx, { ...pruned, prunedBefore });
  if (deleted > 0) {
    const details = { deleted, before: cutoff.toISOString() };
    await audit(tx, systemSource(tenant), { action: "audit.pruned", targetId: tenant.id, details });
  }
  return deleted === BATCH || pruned.startPosition - chain.startPosition === BigInt(BATCH);
}

export const auditRetentionJob: Job = {
  name: "audit-retention",
  cron: "11 3 * * *",
  async run() {
    const { auditRetention } = runtime().config;
    if (auditRetention === 0) return;
    const cutoff = ago(auditRetention);
    for (const tenant of await allTenants()) {
      await sealEntries(tenant.id);
      let hasMore = true;
      while (hasMore) hasMore = await transaction((tx) => pruneBatch(tx, tenant, cutoff));
    }
    await sweep("incidents", `"acknowledgedAt" < $1`, cutoff);
  },
};
