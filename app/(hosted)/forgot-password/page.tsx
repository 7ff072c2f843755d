import { RICH_TEXT } from "@/components/hosted/hosted-card";
import { canSendAny } from "@/lib/messages/channels";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { AskAddress, MessageSent, SignUpHint, Unavailable } from "../message-pages";

export default async function ForgotPasswordPage() {
  const { tenant } = await pageContext();
  const { t } = await hostedWording();
  const { sentTo } = await pageJourney();
  const [title, action] = [t("forgot.title"), "/forgot-password/submit"];
  if (!canSendAny(tenant)) return <Unavailable title={title} lead={t.rich("forgot.noMail", RICH_TEXT)} />;
  if (sentTo) {
    return (
      <MessageSent address={sentTo} wording="forgot" resendAction={action}>
        <SignUpHint />
      </MessageSent>
    );
  }
  return <AskAddress title={title} lead={t("forgot.askLead")} action={action} submit={t("forgot.submit")} />;
}
