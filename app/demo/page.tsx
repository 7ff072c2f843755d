import { decodeJwt } from "jose";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import { getServerSession } from "next-auth";
import { DemoClaims } from "@/components/demo/demo-claims";
import { DemoShell, DemoWelcome } from "@/components/demo/demo-shell";
import { PATHS } from "@/lib/oauth/paths";
import { tenantUrl } from "@/lib/tenants/tenant";
import { pageContext } from "../page-context";
import { demoAuthOptions, demoCookieName } from "./auth-options";

/** The address that signs the person out of Portico too, as an app finds it: through discovery. */
async function logoutUrl(issuer: string, idToken: string): Promise<string> {
  const metadata = (await (await fetch(issuer + PATHS.discovery)).json()) as { end_session_endpoint: string };
  const query = new URLSearchParams({ id_token_hint: idToken, post_logout_redirect_uri: `${issuer}/demo` });
  return `${metadata.end_session_endpoint}?${query}`;
}

export default async function DemoPage() {
  const { tenant, query } = await pageContext();
  const session = await getServerSession(demoAuthOptions(tenant));
  const home = tenantUrl(tenant, "/demo");

  // Plain forms need next-auth's CSRF cookie. Its sign-in address sets one, and leads back here.
  const csrfToken = (await cookies()).get(demoCookieName(tenant, "csrfToken"))?.value.split("|")[0];
  if (!csrfToken && !query.callbackUrl)
    redirect(tenantUrl(tenant, "/demo/api/auth/signin", { callbackUrl: home }));

  return (
    <DemoShell>
      {session?.idToken ? (
        <DemoClaims
          claims={decodeJwt(session.idToken)}
          csrfToken={csrfToken}
          home={home}
          logoutUrl={await logoutUrl(tenant.issuer, session.idToken)}
        />
      ) : (
        <DemoWelcome csrfToken={csrfToken} home={home} failed={Boolean(query.error)} />
      )}
    </DemoShell>
  );
}
