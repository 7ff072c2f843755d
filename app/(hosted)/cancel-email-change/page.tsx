import { HostedForm } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { inspectEmailChange } from "@/lib/account/email-change";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { BackToSignIn } from "../message-pages";

export default async function CancelEmailChangePage() {
  const { tenant, query } = await pageContext();
  const { t, errorFor } = await hostedWording();
  const { hidden, href } = await pageJourney();
  const change = await inspectEmailChange(tenant, "email_change_cancel", query.token ?? "");

  if (!change) {
    const title = query.done ? t("emailChange.canceledTitle") : t("link.unusableTitle");
    return (
      <HostedCard
        t={t}
        title={title}
        lead={query.done ? t("emailChange.canceledBody") : t("emailChange.tooLate")}
      >
        {/* Once the change is complete, no reset reaches the old address. */}
        {query.done && (
          <a href={href("/forgot-password")} className="button button-primary">
            {t("forgot.title")}
          </a>
        )}
        <BackToSignIn />
      </HostedCard>
    );
  }
  const lead = t.rich("emailChange.cancelLead", { ...RICH_TEXT, address: change.to });
  return (
    <HostedCard t={t} title={t("emailChange.cancelTitle")} lead={lead} error={errorFor("form")}>
      <HostedForm action="/cancel-email-change/submit" hidden={{ ...hidden, token: query.token }}>
        <button className="button button-primary">{t("mail.actions.cancel")}</button>
      </HostedForm>
    </HostedCard>
  );
}
