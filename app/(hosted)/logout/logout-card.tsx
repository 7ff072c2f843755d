import { AccountChip, HostedForm } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { clientHome, findActiveClient } from "@/lib/clients/client";
import { pendingLogout } from "@/lib/oauth/logout/end-session";
import { accountsOf } from "@/lib/sessions/accounts";
import { hostedWording, pageContext } from "../../page-context";

export async function LogoutCard() {
  const { tenant, browser, query } = await pageContext();
  const request = pendingLogout.open(tenant.id, query.request);
  const { t, notice } = await hostedWording();
  const client = request?.clientId ? await findActiveClient(tenant, request.clientId) : undefined;
  const home = client && clientHome(client);
  const accounts = await accountsOf(tenant, browser);
  const session = accounts.find(({ token }) => token === browser.sessionToken)?.session;
  const others = accounts.length - (session ? 1 : 0);
  const everyone = others > 0 && (
    <button name="everyone" value="1" className="button button-secondary">
      {t("logout.everyone")}
    </button>
  );

  if (!session) {
    const lead = others > 0 ? t("logout.othersRemain", { count: others }) : t("logout.doneBody");
    return (
      <HostedCard t={t} title={t("logout.doneTitle")} lead={lead} notice={notice}>
        <HostedForm action="/logout/submit" hidden={{ request: query.request }}>
          <div className="grid gap-3">
            {everyone}
            <a href={home ?? "/login"} className="button button-secondary">
              {client && home ? t("common.returnTo", { app: client.name }) : t("logout.signInAgain")}
            </a>
          </div>
        </HostedForm>
      </HostedCard>
    );
  }

  const lead = client ? t("logout.bodyFor", { app: client.name, tenant: tenant.name }) : t("logout.body");
  return (
    <HostedCard t={t} title={t("logout.title")} lead={lead}>
      <AccountChip person={session} />
      <HostedForm action="/logout/submit" hidden={{ request: query.request }}>
        <div className="grid gap-3">
          <button className="button button-primary">{t("common.signOut")}</button>
          {everyone}
          <a href={home ?? "/"} className="button button-secondary">
            {t("logout.stay")}
          </a>
        </div>
      </HostedForm>
    </HostedCard>
  );
}
