import { fromNow, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import { db, sweep, type Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";

type Purpose = "setup" | "recovery";

function usable(tenant: Tenant, purpose: Purpose, token: string) {
  return {
    tokenDigest: digest(token),
    tenantId: tenant.id,
    purpose,
    spentAt: null,
    expiresAt: { gt: now() },
  };
}

export function unusableLink(): DomainError {
  return new DomainError(400, "invalid_link", "This link has expired or has been used.");
}

export async function createLink(
  tx: Transaction,
  tenant: Tenant,
  purpose: Purpose,
  lifetime: number,
  user?: { id: string; epoch: number },
): Promise<string> {
  const token = randomToken();
  await tx.db.link.create({
    data: {
      tokenDigest: digest(token),
      tenantId: tenant.id,
      purpose,
      userId: user?.id,
      userEpoch: user?.epoch,
      expiresAt: fromNow(lifetime),
    },
  });
  return token;
}

export function findLink(tenant: Tenant, purpose: Purpose, token: string) {
  return db().link.findFirst({ where: usable(tenant, purpose, token) });
}

export async function spendLink(
  tx: Transaction,
  tenant: Tenant,
  purpose: Purpose,
  token: string,
): Promise<void> {
  const { count } = await tx.db.link.updateMany({
    where: usable(tenant, purpose, token),
    data: { spentAt: now() },
  });
  if (count === 0) throw unusableLink();
}

export function sweepLinks(): Promise<void> {
  return sweep("links", `"expiresAt" < $1`, now());
}
