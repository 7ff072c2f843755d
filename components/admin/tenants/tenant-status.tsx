import type { TenantView } from "@/lib/setup/manage-tenants";
import { Badge } from "../../ui/badge";

export function TenantStatus({ tenant }: { tenant: TenantView }) {
  if (!tenant.isActive) return <Badge tone="warning">Suspended</Badge>;
  return tenant.hasOwner ? <Badge tone="success">Active</Badge> : <Badge tone="accent">No owner yet</Badge>;
}
