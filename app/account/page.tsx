import { AccountChip, HostedForm } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { Notice } from "@/components/ui/notice";
import { hostedWording, pageContext } from "../page-context";
import { requireSignIn } from "../require-sign-in";

export default async function AccountPage() {
  const { query } = await pageContext();
  const { session, actor } = await requireSignIn();
  const { t } = await hostedWording();
  const hasConsole = actor.permissions.length > 0;
  return (
    <HostedCard t={t} title={t("account.title")} lead={t("account.subtitle")}>
      <Notice tone="info">{!hasConsole && query.from === "admin" && t("account.noConsole")}</Notice>
      <AccountChip person={session} />
      <HostedForm action="/logout/submit">
        <div className="grid gap-3">
          {hasConsole && (
            <a href="/admin" className="button button-primary">
              {t("account.openConsole")}
            </a>
          )}
          <button className="button button-secondary">{t("common.signOut")}</button>
        </div>
      </HostedForm>
    </HostedCard>
  );
}
