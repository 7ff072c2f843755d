import { isOnLoopback } from "@/lib/platform/config";
import type { Transaction } from "@/lib/platform/database";
import { DEFAULT_TENANT_SLUG, type Tenant, tenantUrl } from "@/lib/tenants/tenant";
import { clientsOf, dropCachedClient } from "./client";

export const DEMO_CLIENT_ID = "portico-demo";

export function hasDemo(tenant: Tenant): boolean {
  return tenant.slug === DEFAULT_TENANT_SLUG && isOnLoopback(tenant.issuer);
}

/** The demo's registration follows the issuer, and is switched off when that leaves loopback. */
export async function syncDemoClient(tx: Transaction, tenant: Tenant): Promise<void> {
  const data = {
    slug: DEMO_CLIENT_ID,
    name: "Demo app",
    clientType: "public",
    grantTypes: ["authorization_code"],
    allowedScopes: ["openid", "profile", "email"],
    redirectUris: [tenantUrl(tenant, "/demo/api/auth/callback/portico")],
    postLogoutRedirectUris: [tenantUrl(tenant, "/demo")],
    origins: [],
    homeUrl: tenantUrl(tenant, "/demo"),
    builtIn: true,
    isActive: hasDemo(tenant),
  };
  const { count } = await tx.db.client.updateMany({
    where: { ...clientsOf(tenant), id: DEMO_CLIENT_ID },
    data,
  });
  if (count === 0) await tx.db.client.create({ data: { ...data, tenantId: tenant.id, id: DEMO_CLIENT_ID } });
  await dropCachedClient(tx, tenant, DEMO_CLIENT_ID);
}
