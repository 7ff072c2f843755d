import { HostedCard } from "@/components/hosted/hosted-card";
import { translator } from "@/lib/i18n/messages";
import { pageLocale } from "./page-context";

export default async function NotFound() {
  // The address of a missing asset comes with no tenant.
  const t = translator(await pageLocale().catch(() => "en" as const));
  return (
    <HostedCard t={t} title={t("errorPage.notFoundTitle")} lead={t("errorPage.notFoundBody")}>
      <a href="/" className="button button-secondary">
        {t("errorPage.home")}
      </a>
    </HostedCard>
  );
}
