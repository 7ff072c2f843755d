import type { Translator } from "@/lib/i18n/messages";
import { HostedCard } from "./hosted-card";

const WORDING = {
  completed: { title: "login.completedTitle", body: "login.completedBody" },
  expired: { title: "login.expiredTitle", body: "login.expiredBody" },
  other_browser: { title: "login.otherBrowserTitle", body: "login.otherBrowserBody" },
} as const;

interface AttemptOverProps {
  t: Translator;
  state: keyof typeof WORDING;
  app: { name: string; home: string | undefined } | undefined;
}

/** Leads to the app's own start, which begins a new sign-in. Its callback would refuse the old request. */
export function AttemptOver({ t, state, app }: AttemptOverProps) {
  return (
    <HostedCard t={t} title={t(WORDING[state].title)} lead={t(WORDING[state].body)}>
      {app && !app.home ? (
        <p className="text-center">{t("login.completedNative", { app: app.name })}</p>
      ) : (
        <a href={app?.home ?? "/"} className="button button-primary">
          {app ? t("common.continueTo", { app: app.name }) : t("common.continue")}
        </a>
      )}
    </HostedCard>
  );
}
