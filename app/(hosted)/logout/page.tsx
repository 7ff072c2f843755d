import { AccountChip, HostedForm } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { clientHome, findActiveClient } from "@/lib/clients/client";
import { pendingLogout } from "@/lib/oauth/logout/end-session";
import { peekSession } from "@/lib/sessions/session";
import { hostedWording, pageContext } from "../../page-context";

export default async function LogoutPage() {
  const { tenant, browser, query } = await pageContext();
  const request = pendingLogout.open(tenant.id, query.request);
  const { t } = await hostedWording(request?.uiLocales);
  const client = request?.clientId ? await findActiveClient(tenant, request.clientId) : undefined;
  const home = client && clientHome(client);
  const session = await peekSession(tenant, browser);

  if (!session) {
    return (
      <HostedCard t={t} title={t("logout.doneTitle")} lead={t("logout.doneBody")}>
        <a href={home ?? "/login"} className="button button-secondary">
          {client && home ? t("common.returnTo", { app: client.name }) : t("logout.signInAgain")}
        </a>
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
          <a href={home ?? "/"} className="button button-secondary">
            {t("logout.stay")}
          </a>
        </div>
      </HostedForm>
    </HostedCard>
  );
}
