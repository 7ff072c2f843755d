import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { CodeField, HostedForm } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { mayDo } from "@/lib/access/actor";
import type { WordedPage } from "@/lib/themes/design";
import { hostedWording, pageContext } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { ConsentCard } from "../consent/consent-card";
import { NewcomerForm } from "../invite/newcomer-form";
import { LoginForm } from "../login/login-form";
import { LogoutCard } from "../logout/logout-card";
import { AskAddress, BackToSignIn } from "../message-pages";
import { NewPasswordForm } from "../reset-password/new-password-form";
import { SignUpForm } from "../signup/sign-up-form";

/** The hosted pages' own components with the viewer as their person, for the theme studio. */
export default async function ThemePreviewPage() {
  const { tenant, query } = await pageContext();
  const { self, session, actor } = await requireSignIn();
  const { t } = await hostedWording();
  const app = tenant.name;
  const invitee = { email: "name@example.com", givenName: null, familyName: null };
  const request = { redirectUri: "https://app.example.com", scopes: ["profile", "email"] };
  const pages: Record<WordedPage, ReactNode> = {
    login: <LoginForm />,
    signup: <SignUpForm />,
    passwordless: (
      <AskAddress
        title={t("passwordless.title")}
        lead={t("passwordless.askLead")}
        action="/passwordless/submit"
        submit={t("common.sendCode")}
      />
    ),
    forgotPassword: (
      <AskAddress
        title={t("forgot.title")}
        lead={t("forgot.askLead")}
        action="/forgot-password/submit"
        submit={t("forgot.submit")}
      />
    ),
    resetPassword: <NewPasswordForm user={self.user} hidden={{}} reason="recovery" />,
    mfa: (
      <HostedCard t={t} title={t("mfa.title")} lead={t("mfa.leads.totp")}>
        <HostedForm action="/mfa/submit">
          <CodeField t={t} error={undefined} />
          <button className="button button-primary mt-2">{t("common.continue")}</button>
        </HostedForm>
        <BackToSignIn />
      </HostedCard>
    ),
    consent: <ConsentCard app={app} session={session} request={request} hidden={{}} />,
    invite: <NewcomerForm app={app} invitee={invitee} takesPassword hidden={{}} signInUrl="/login" />,
    logout: <LogoutCard />,
  };
  const page = Object.entries(pages).find(([name]) => name === query.page)?.[1];
  return mayDo(actor, "themes:read") && page ? page : notFound();
}
