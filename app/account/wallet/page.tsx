import { redirect } from "next/navigation";
import { TaskPage } from "@/app/account/portal-page";
import { hostedWording } from "@/app/page-context";
import { requireStepUp } from "@/app/require-sign-in";
import { AccountChip, HostedForm } from "@/components/hosted/form";
import { WalletButton } from "@/components/hosted/wallet-button";
import { catalogue } from "@/lib/i18n/messages";
import { offersWallet } from "@/lib/providers/provider";
import { tenantUrl } from "@/lib/tenants/tenant";

export default async function WalletPage() {
  const { tenant, user } = await requireStepUp();
  if (!offersWallet(tenant)) redirect(tenantUrl(tenant, "/account/security"));
  const { t, locale } = await hostedWording();
  return (
    <TaskPage title={t("wallet.linkTitle")} lead={t("wallet.linkLead")} back="/account/security">
      <AccountChip person={user} />
      <HostedForm action="/account/submit/link-wallet" hidden={{ user: user.id }}>
        <WalletButton label={t("wallet.use")} words={catalogue(locale).wallet.errors} />
      </HostedForm>
    </TaskPage>
  );
}
