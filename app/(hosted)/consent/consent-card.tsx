import { Check } from "lucide-react";
import { AccountChip, HostedForm } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { ScopeList } from "@/components/hosted/provider-button";
import type { Fields } from "@/lib/http/hosted-form";
import { describeScope } from "@/lib/i18n/messages";
import type { Session } from "@/lib/sessions/session";
import type { ProviderAccess } from "@/lib/sign-in/connection-step";
import { hostedWording } from "../../page-context";

interface ConsentCardProps {
  app: string;
  session: Session;
  request: { redirectUri: string; scopes: string[] };
  hidden: Fields;
  providerAccess?: ProviderAccess | undefined;
}

export async function ConsentCard({ app, session, request, hidden, providerAccess }: ConsentCardProps) {
  const { t } = await hostedWording();
  const destination = new URL(request.redirectUri);
  // Any token tells the app who the person is, whether or not it asked for `openid`.
  const scopes = [...new Set(["openid", ...request.scopes])];

  return (
    <HostedCard t={t} title={t("consent.title", { app })} lead={t("consent.subtitle")}>
      <AccountChip person={session} />
      <section>
        <h2 className="font-medium">{t("consent.listTitle", { app })}</h2>
        <ul className="mt-3 grid gap-2.5">
          {scopes.map((scope) => (
            <li key={scope} className="flex gap-2.5 text-muted">
              <Check aria-hidden className="mt-0.5 size-4 shrink-0 text-accent-ink" />
              {describeScope(t, scope)}
            </li>
          ))}
          {providerAccess && (
            <li className="flex gap-2.5 text-muted">
              <Check aria-hidden className="mt-0.5 size-4 shrink-0 text-accent-ink" />
              <span className="min-w-0">
                {t("providers.access", { provider: providerAccess.provider })}
                <ScopeList scopes={providerAccess.scopes} />
              </span>
            </li>
          )}
        </ul>
      </section>
      <HostedForm action="/consent/submit" hidden={{ ...hidden, user: session.userId }}>
        <div className="grid grid-cols-2 gap-3">
          <button formAction="/login/cancel" className="button button-secondary">
            {t("consent.deny")}
          </button>
          <button name="answer" value="allow" className="button button-primary">
            {t("consent.allow")}
          </button>
        </div>
        <p className="text-center text-[13px] text-muted">
          {t.rich("consent.destination", {
            ...RICH_TEXT,
            host: destination.protocol.startsWith("http") ? destination.host : destination.protocol,
          })}
        </p>
        <button name="answer" value="switch" className="link mx-auto text-[13px]">
          {t("consent.switchAccount")}
        </button>
      </HostedForm>
    </HostedCard>
  );
}
