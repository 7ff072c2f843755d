import { type Browser, peekSession } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";
import { findUser, viewUser } from "./directory";
import type { UserView } from "./schema";

/** The person signed in to this browser, who needs no permission to see their own account. */
export async function signedInUser(tenant: Tenant, browser: Browser): Promise<UserView | undefined> {
  const session = await peekSession(tenant, browser);
  const user = session && (await findUser(tenant, session.userId));
  return user ? viewUser(user) : undefined;
}
