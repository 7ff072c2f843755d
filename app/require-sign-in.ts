import { redirect } from "next/navigation";
import { cache } from "react";
import { sessionActor } from "@/lib/http/admin-actor";
import { currentSession } from "@/lib/sessions/session";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "./page-context";

/** The signed-in person. Anyone else goes to the login page, and comes back here afterwards. */
export const requireSignIn = cache(async () => {
  const { visit, tenant, browser } = await pageContext();
  const session = await currentSession(tenant, browser);
  if (!session) {
    const wanted = new URL(tenant.issuer + visit.target);
    // Next.js adds this to its own requests.
    wanted.searchParams.delete("_rsc");
    redirect(tenantUrl(tenant, "/login", { returnTo: wanted.pathname + wanted.search }));
  }
  return { session, actor: await sessionActor(visit, session) };
});
