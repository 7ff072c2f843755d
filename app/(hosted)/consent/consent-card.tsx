import { Server } from "lucide-react";
import { AccountChip, HostedForm } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { Permission } from "@/components/hosted/permission";
import { ScopeList } from "@/components/hosted/provider-button";
import type { Client } from "@/lib/clients/client";
import type { Fields } from "@/lib/http/hosted-form";
import { describeScope } from "@/lib/i18n/messages";
import type { AccessDescription } from "@/lib/oauth/access/describe";
import type { AuthorizationRequest } from "@/lib/oauth/authorize/request";
import type { Session } from "@/lib/sessions/session";
import type { ProviderAccess } from "@/lib/sign-in/connection-step";
import { hostedWording } from "../../page-context";
import { AccessDetails } from "./access-details";
import { Destination, DeviceCaution, SelfRegisteredCaution } from "./cautions";

interface ConsentCardProps {
  app: string;
  session: Session;
  request: Pick<AuthorizationRequest, "redirectUri" | "scopes" | "device">;
  /** A theme's preview has no client, and no APIs. */
  client?: Pick<Client, "id" | "registration">;
  access?: AccessDescription;
  hidden: Fields;
  providerAccess?: ProviderAccess | undefined;
}

export async function ConsentCard({
  app,
  client,
  session,
  request,
  access,
  hidden,
  providerAccess,
}: ConsentCardProps) {
  const { t } = await hostedWording();
  const { redirectUri, device } = request;
  // Any token tells the app who the person is, whether or not it asked for `openid`.
  const scopes = [...new Set(["openid", ...request.scopes])];

  return (
    <HostedCard t={t} title={t("consent.title", { app })} lead={t("consent.subtitle")}>
      <AccountChip person={session} />
      {device && <DeviceCaution t={t} userCode={device.userCode} />}
      {client?.registration && (
        <SelfRegisteredCaution
          t={t}
          redirectUri={redirectUri}
          document={client.registration === "metadata_document" ? client.id : undefined}
        />
      )}
      <section>
        <h2 className="font-medium">{t("consent.listTitle", { app })}</h2>
        <ul className="mt-3 grid grid-cols-1 gap-2.5">
          {scopes.map((scope) => (
            <Permission key={scope}>{access?.scopes.get(scope) ?? describeScope(t, scope)}</Permission>
          ))}
          {providerAccess && (
            <Permission>
              {t("providers.access", { provider: providerAccess.provider })}
              <ScopeList scopes={providerAccess.scopes} />
            </Permission>
          )}
          {access && <AccessDetails t={t} details={access.details} />}
        </ul>
      </section>
      {access && access.apis.length > 0 && (
        <section>
          <h2 className="font-medium">{t("consent.apis")}</h2>
          <ul className="mt-3 grid grid-cols-1 gap-2.5">
            {access.apis.map(({ name, identifier }) => (
              <li key={identifier} className="flex gap-2.5">
                <Server aria-hidden className="mt-0.5 size-4 shrink-0 text-accent-ink" />
                <span className="min-w-0">
                  {name}
                  {name !== identifier && <span className="block text-xs text-muted">{identifier}</span>}
                </span>
              </li>
            ))}
          </ul>
        </section>
      )}
      <HostedForm action="/consent/submit" hidden={{ ...hidden, user: session.userId }}>
        <div className="grid grid-cols-2 gap-3">
          <button formAction="/login/cancel" className="button button-secondary">
            {t("consent.deny")}
          </button>
          <button name="answer" value="allow" className="button button-primary">
            {t("consent.allow")}
          </button>
        </div>
        {!device && !client?.registration && (
          <p className="text-center text-small text-muted">
            <Destination t={t} redirectUri={redirectUri} />
          </p>
        )}
        <button name="answer" value="switch" className="link mx-auto text-small">
          {t("consent.switchAccount")}
        </button>
      </HostedForm>
    </HostedCard>
  );
}
