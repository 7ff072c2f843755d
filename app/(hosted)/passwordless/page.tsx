import { HostedForm } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { offersPasswordless, passwordlessAddress } from "@/lib/sign-in/methods/passwordless";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { AskAddress, MessageSent, Unavailable, UnusableLink } from "../message-pages";

export default async function PasswordlessPage() {
  const { tenant, query } = await pageContext();
  const { t, errorFor } = await hostedWording();
  const { hidden, sentTo } = await pageJourney();
  const title = t("passwordless.title");
  if (!offersPasswordless(tenant))
    return <Unavailable title={title} lead={t("errors.passwordless_disabled")} />;

  if (query.token) {
    const address = await passwordlessAddress(tenant, query.token);
    if (!address) return <UnusableLink anew="/passwordless" />;
    return (
      <HostedCard
        t={t}
        title={t("login.title")}
        lead={t.rich("passwordless.linkLead", { ...RICH_TEXT, address })}
        error={errorFor("form")}
      >
        <HostedForm action="/passwordless/confirm" hidden={{ ...hidden, token: query.token }}>
          <button className="button button-primary">{t("common.signIn")}</button>
        </HostedForm>
      </HostedCard>
    );
  }
  if (sentTo) {
    return (
      <MessageSent
        address={sentTo}
        wording="passwordless"
        codeAction="/passwordless/confirm"
        resendAction="/passwordless/submit"
      />
    );
  }
  return (
    <AskAddress
      title={title}
      lead={t("passwordless.askLead")}
      action="/passwordless/submit"
      submit={t("common.sendCode")}
    />
  );
}
