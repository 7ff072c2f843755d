import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { ProviderButtons } from "@/app/(hosted)/provider-buttons";
import { AccountChip, HostedForm } from "@/components/hosted/form";
import { CardFooter, HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { sealedInvite } from "@/lib/http/invite-form";
import { sentTo } from "@/lib/http/journey-form";
import { findOffer, needsSignIn, onboardingOf, statusNow } from "@/lib/invitations/accept";
import { hasRequiredProvider, providerFits } from "@/lib/invitations/invitation";
import { providersFor } from "@/lib/providers/provider";
import { meetsMandate } from "@/lib/sessions/assurance";
import { tenantUrl } from "@/lib/tenants/tenant";
import { identifierOf } from "@/lib/users/contact";
import { findSignedIn } from "@/lib/users/self";
import { hostedWording, pageContext } from "../../page-context";
import { NewcomerForm } from "./newcomer-form";
export default async function InvitePage() {
  const { visit, tenant, browser, query } = await pageContext();
  const { t, errorFor } = await hostedWording();
  const token = query.token?.trim() ?? sealedInvite.open(tenant.id, query.invite) ?? "";
  const offer = await findOffer(tenant, token);
  if (!offer || (await statusNow(visit, offer)) !== "pending") {
    return (
      <HostedCard t={t} title={t("invite.unusableTitle")} lead={t("invite.unusableBody")}>
        <a
          href={offer ? onboardingOf(offer.invitation).onboardingPath : "/"}
          className="button button-secondary"
        >
          {t("common.signIn")}
        </a>
      </HostedCard>
    );
  }

  const { invitation, email } = offer;
  const { client } = invitation;
  const app = client?.name ?? tenant.name;
  const invite = sealedInvite.seal(tenant.id, token);
  const hidden = { invite, client_slug: client?.slug, ui_locales: query.ui_locales };
  const returnTo = tenantUrl(tenant, "/invite", hidden).slice(tenant.issuer.length);
  const self = await findSignedIn(visit, browser);
  const signInUrl = self
    ? tenantUrl(tenant, "/login/start", { intent: "choose", returnTo })
    : tenantUrl(tenant, "/login", { client_slug: client?.slug, returnTo });
  const card = (wording: "sent" | "asMember" | "signInFirst", address: string, children: ReactNode) => (
    <HostedCard
      t={t}
      title={t("invite.title", { app })}
      lead={t.rich(`invite.${wording}`, { ...RICH_TEXT, address })}
      error={errorFor("form")}
    >
      {children}
    </HostedCard>
  );

  const mailedTo = sentTo.open(tenant.id, query.to);
  if (mailedTo) {
    return card(
      "sent",
      mailedTo,
      <CardFooter>
        <p className="text-muted">
          {t("sent.missing")}{" "}
          <a href={returnTo} className="link">
            {t("sent.again")}
          </a>
        </p>
      </CardFooter>,
    );
  }
  const providers = (await providersFor(tenant)).filter(({ slug }) => providerFits(invitation, slug));
  if (
    self &&
    (email === null || email === self.user.email) &&
    (await hasRequiredProvider(invitation, self.user.id))
  ) {
    if (!meetsMandate(tenant, self.session)) redirect(tenantUrl(tenant, "/login/start", { returnTo }));
    return card(
      "asMember",
      identifierOf(self.user) ?? "",
      <HostedForm action="/invite/submit" hidden={{ ...hidden, user: self.user.id }}>
        <button className="button button-primary">{t("invite.accept")}</button>
        <a href={signInUrl} className="link mx-auto text-small">
          {t("consent.switchAccount")}
        </a>
      </HostedForm>,
    );
  }
  if (invitation.requiredProviderKeys.length > 0) {
    const lead = providers.length > 0 ? t("invite.byProvider") : t("errors.unknown_provider");
    return (
      <HostedCard t={t} title={t("invite.title", { app })} lead={lead} error={errorFor("form")}>
        {email && <AccountChip person={{ name: null, email }} />}
        <ProviderButtons providers={providers} action="/invite/submit" hidden={hidden} />
      </HostedCard>
    );
  }
  if (email && (await needsSignIn(visit, offer))) {
    return card(
      "signInFirst",
      email,
      <a href={signInUrl} className="button button-primary">
        {t("common.signIn")}
      </a>,
    );
  }
  return (
    <NewcomerForm
      app={app}
      invitee={{ ...invitation, email }}
      takesPassword={client?.passwordAuthEnabled ?? true}
      hidden={hidden}
      signInUrl={signInUrl}
      providers={providers}
    />
  );
}
