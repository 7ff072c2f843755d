import { redirect } from "next/navigation";
import { AccountForManager, HostedForm, PasswordField } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { sentTo } from "@/lib/http/journey-form";
import { inspectVerification } from "@/lib/sign-in/methods/verification";
import { mainAddress } from "@/lib/users/contact";
import { hostedWording, pageAttempt, pageContext } from "../../page-context";
import { pageJourney, requireStep } from "../current-step";
import { AskAddress, MessageSent, UnusableLink } from "../message-pages";

/** Reached by a message's link, by asking for a message, or as a step of a sign-in. */
export default async function VerifyPage() {
  const { tenant, query } = await pageContext();
  const { t } = await hostedWording();
  const { href, sentTo: address } = await pageJourney();
  if (query.token) return <ConfirmByLink token={query.token} />;
  if (query.done) {
    return (
      <HostedCard t={t} title={t("verify.doneTitle")} lead={t("verify.doneBody")}>
        <a href={href("/login")} className="button button-primary">
          {t("common.continue")}
        </a>
      </HostedCard>
    );
  }
  if (address) {
    return (
      <MessageSent
        address={address}
        wording="verify"
        codeAction="/verify/submit"
        resendAction="/verify/send"
      />
    );
  }
  if ((await pageAttempt()).attempt?.proof) {
    const { step } = await requireStep("verification");
    redirect(href("/verify", { to: sentTo.seal(tenant.id, mainAddress(step.user) ?? "") }));
  }
  return (
    <AskAddress
      title={t("verify.title")}
      lead={t("verify.askLead")}
      action="/verify/send"
      submit={t("link.anew")}
    />
  );
}

async function ConfirmByLink({ token }: { token: string }) {
  const { tenant, browser } = await pageContext();
  const { t, errorFor } = await hostedWording();
  const { hidden } = await pageJourney();
  const link = await inspectVerification(tenant, browser, token);
  if (!link) return <UnusableLink anew="/verify" />;

  const { address, needsPassword } = link;
  const lead = t.rich(needsPassword ? "verify.elsewhereLead" : "verify.linkLead", { ...RICH_TEXT, address });
  return (
    <HostedCard t={t} title={t("verify.title")} lead={lead} error={errorFor("form")}>
      <HostedForm action="/verify/submit" hidden={{ ...hidden, token }}>
        {needsPassword && (
          <>
            <AccountForManager address={address} />
            <PasswordField t={t} isNew error={errorFor("password")} autoFocus />
          </>
        )}
        <button className="button button-primary">{t("common.confirm")}</button>
      </HostedForm>
    </HostedCard>
  );
}
