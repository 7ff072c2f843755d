import { audit } from "@/lib/audit/audit";
import { ago, fromNow, now } from "@/lib/platform/clock";
import { digest } from "@/lib/platform/crypto";
import { db, sweep, type Transaction } from "@/lib/platform/database";
import type { Browser } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";
import type { User } from "@/lib/users/directory";
import type { Self } from "@/lib/users/self";

export async function rememberBrowser(tx: Transaction, self: Self, browserToken: string): Promise<void> {
  const { tenant, user } = self;
  const key = { userId: user.id, browserDigest: digest(browserToken) };
  const trust = {
    userEpoch: user.epoch,
    createdAt: now(),
    expiresAt: fromNow(tenant.settings.rememberBrowserTtl),
  };
  await tx.db.trustedBrowser.upsert({
    where: { userId_browserDigest: key },
    create: { tenantId: tenant.id, ...key, ...trust },
    update: trust,
  });
  await audit(tx, self, { action: "mfa.browser_remembered", targetId: user.id });
}

/** A setting that has been shortened or switched off applies to browsers that are remembered already. */
export async function isRemembered(tenant: Tenant, user: User, browser: Browser): Promise<boolean> {
  const { rememberBrowserTtl } = tenant.settings;
  if (rememberBrowserTtl === 0) return false;
  const found = await db().trustedBrowser.count({
    where: {
      userId: user.id,
      userEpoch: user.epoch,
      browserDigest: { in: browser.tokens.map(digest) },
      createdAt: { gt: ago(rememberBrowserTtl) },
      expiresAt: { gt: now() },
    },
  });
  return found > 0;
}

export async function forgetBrowsers(tx: Transaction, userId: string, browserDigest?: string): Promise<void> {
  await tx.db.trustedBrowser.deleteMany({ where: { userId, browserDigest } });
}

export function sweepTrustedBrowsers(): Promise<void> {
  return sweep("trusted_browsers", `"expiresAt" < $1`, now());
}
