import { RICH_TEXT } from "@/components/hosted/hosted-card";
import { pendingContact } from "@/lib/mfa/message-factor";
import { MessageSetup } from "../../(hosted)/mfa/enroll/setups";
import { hostedWording } from "../../page-context";
import { requireStepUp } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

export default async function PhonePage() {
  const self = await requireStepUp();
  const { t } = await hostedWording();
  const sentTo = await pendingContact(self, "sms");
  const lead = sentTo ? t.rich("mfa.leads.sent", { ...RICH_TEXT, address: sentTo }) : t("enrol.leads.sms");
  return (
    <TaskPage title={t("common.phone")} lead={lead} back="/account/profile">
      <MessageSetup
        self={self}
        action="/account/submit/phone"
        hidden={{ user: self.user.id }}
        channel="sms"
        sentTo={sentTo}
      />
    </TaskPage>
  );
}
