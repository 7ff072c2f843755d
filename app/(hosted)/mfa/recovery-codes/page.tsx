import { Download } from "lucide-react";
import { redirect } from "next/navigation";
import { HostedCard } from "@/components/hosted/hosted-card";
import { CopyButton } from "@/components/ui/copy-button";
import { newRecoveryCodes } from "@/lib/mfa/recovery-codes";
import { isSameBrowser, peekSession } from "@/lib/sessions/session";
import { continueUrl } from "@/lib/sign-in/advance";
import { tenantUrl } from "@/lib/tenants/tenant";
import { hostedWording, pageAttempt, pageContext } from "../../../page-context";

export default async function RecoveryCodesPage() {
  const { tenant, browser, query } = await pageContext();
  const { t } = await hostedWording();
  const { state, attempt } = await pageAttempt();
  const onward = state === "open" ? continueUrl(tenant, attempt.id) : tenantUrl(tenant, "/account/security");
  const shown = newRecoveryCodes.open(tenant.id, query.codes);
  // The address stays in the browser's history, for the next person who sits down at it.
  const userId = state === "open" ? attempt.proof?.userId : (await peekSession(tenant, browser))?.userId;
  if (!shown || shown.userId !== userId || !isSameBrowser(browser, shown.browserDigest)) redirect(onward);

  const text = `${shown.codes.join("\n")}\n`;
  const file = `${t("recoveryCodes.fileHeading", { issuer: tenant.issuer })}\n\n${text}`;
  return (
    <HostedCard t={t} title={t("recoveryCodes.title")} lead={t("recoveryCodes.lead")}>
      <ul className="grid grid-cols-2 gap-x-4 gap-y-2.5 rounded-xl border bg-sunken p-4 text-center font-mono">
        {shown.codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div className="grid auto-cols-fr grid-flow-col gap-3">
        <CopyButton text={text} words={{ copy: t("common.copy"), copied: t("common.copied") }} withLabel />
        <a
          href={`data:text/plain;charset=utf-8,${encodeURIComponent(file)}`}
          download="recovery-codes.txt"
          className="button button-secondary"
        >
          <Download aria-hidden />
          {t("common.download")}
        </a>
      </div>
      <a href={onward} className="button button-primary">
        {t("recoveryCodes.saved")}
      </a>
    </HostedCard>
  );
}
