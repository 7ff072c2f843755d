import { HostedCard } from "@/components/hosted/hosted-card";
import { pickLocale, translator } from "@/lib/i18n/messages";
import { headers } from "next/headers";

export default async function NotFound() {
  const t = translator(pickLocale((await headers()).get("accept-language")));
  return (
    <HostedCard t={t} title={t("errorPage.notFoundTitle")} lead={t("errorPage.notFoundBody")}>
      <a href="/" className="button button-secondary">
        {t("errorPage.home")}
      </a>
    </HostedCard>
  );
}
