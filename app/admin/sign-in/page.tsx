import { MailNotice } from "@/components/admin/mail-notice";
import { PageHeader } from "@/components/admin/page-parts";
import { SignInSettingsForm } from "@/components/admin/settings/sign-in-settings-form";
import { hasTwilio, mailRoute } from "@/lib/messages/channels";
import { getSettings } from "@/lib/settings/manage";
import { consoleContext } from "../console-context";

export default async function SignInSettingsPage() {
  const { tenant, actor } = await consoleContext();
  return (
    <>
      <PageHeader title="Sign-in" description="Who can get an account, and what it takes to get in." />
      <MailNotice route={mailRoute(tenant)} />
      <SignInSettingsForm settings={getSettings(actor)} hasTwilio={hasTwilio()} />
    </>
  );
}
