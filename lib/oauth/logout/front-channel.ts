// OpenID Connect Front-Channel Logout 1.0.
import { appendQuery } from "@/lib/clients/uris";
import type { AppSession } from "@/lib/sessions/apps";
import { identifierFor } from "@/lib/tenants/pairwise";
import type { Tenant } from "@/lib/tenants/tenant";

/** Addresses for the browser to load in frames, before it goes on to `next`. */
export interface FrontChannelLogout {
  frames: string[];
  next: string;
  uiLocales: string | undefined;
}

/** §2: `iss` and `sid` let an app find the session even where the browser keeps its cookies from the frame. */
export function logoutFrames(tenant: Tenant, apps: AppSession[]): string[] {
  return apps.flatMap((app) => {
    const query = { iss: tenant.issuer, sid: identifierFor(tenant, app, app.sessionId) };
    return app.frontchannelLogoutUri ? appendQuery(app.frontchannelLogoutUri, query) : [];
  });
}
