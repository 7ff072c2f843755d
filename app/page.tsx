import { redirect } from "next/navigation";
import { sessionActor } from "@/lib/http/admin-actor";
import { peekSession } from "@/lib/sessions/session";
import { tenantUrl } from "@/lib/tenants/tenant";
import { countActiveOwners } from "@/lib/users/directory";
import { pageContext } from "./page-context";

export default async function StartPage() {
  const { visit, tenant, browser } = await pageContext();
  const session = await peekSession(tenant, browser);
  if (!session) redirect(tenantUrl(tenant, (await countActiveOwners(tenant)) > 0 ? "/login" : "/setup"));
  const { permissions } = await sessionActor(visit, session);
  redirect(tenantUrl(tenant, permissions.length > 0 ? "/admin" : "/account"));
}
