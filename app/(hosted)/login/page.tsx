import { redirect } from "next/navigation";
import { AttemptOver } from "@/components/hosted/attempt-over";
import { EmailField, HostedForm, PasswordField } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { clientHome, findActiveClientBySlug } from "@/lib/clients/client";
import { peekSession } from "@/lib/sessions/session";
import { findAttempt, safeReturnTo } from "@/lib/sign-in/attempt";
import { clientOf } from "@/lib/sign-in/next-step";
import { tenantUrl } from "@/lib/tenants/tenant";
import { hostedWording, pageContext } from "../../page-context";
import { requireStep } from "../current-step";

export default async function LoginPage() {
  const { tenant, browser, query } = await pageContext();
  // A sign-in to Portico's own pages needs no attempt until it has a second step.
  if (!query.attempt) {
    const returnTo = safeReturnTo(query.returnTo);
    if (await peekSession(tenant, browser)) redirect(tenantUrl(tenant, returnTo ?? "/"));
    return <LoginForm hidden={{ returnTo }} />;
  }

  const { state, attempt: found } = await findAttempt(tenant, browser, query.attempt);
  if (state !== "open") {
    const { t } = await hostedWording(found?.request?.uiLocales);
    const client = query.client_slug ? await findActiveClientBySlug(tenant, query.client_slug) : undefined;
    const app = client && { name: client.name, home: clientHome(client, found?.request?.redirectUri) };
    return <AttemptOver t={t} state={state} app={app} />;
  }

  const { attempt, step, hidden } = await requireStep("credential");
  const { request } = attempt;
  return (
    <LoginForm
      hidden={hidden}
      app={request ? (await clientOf(tenant, request)).name : undefined}
      email={request?.loginHint ?? step.session?.email ?? undefined}
      uiLocales={request?.uiLocales}
    />
  );
}

interface LoginFormProps {
  hidden: Record<string, string | undefined>;
  app?: string;
  email?: string;
  uiLocales?: string;
}

async function LoginForm({ hidden, app, email: suggested, uiLocales }: LoginFormProps) {
  const { t, typed, errorFor } = await hostedWording(uiLocales);
  const email = typed.email ?? suggested;
  const startAtPassword = Boolean(email) && !errorFor("email");
  return (
    <HostedCard
      t={t}
      title={app ? t("login.titleFor", { app }) : t("login.title")}
      lead={t("login.subtitle")}
    >
      <HostedForm action="/login/submit" hidden={hidden} error={errorFor("form")}>
        <EmailField t={t} value={email} error={errorFor("email")} autoFocus={!startAtPassword} />
        <PasswordField t={t} error={errorFor("password")} autoFocus={startAtPassword} />
        <button className="button button-primary mt-2">{t("common.signIn")}</button>
      </HostedForm>
      <div className="grid gap-3 border-t pt-5 text-center text-[13px]">
        <details>
          <summary className="link inline list-none">{t("login.forgotTitle")}</summary>
          <p className="mt-2 leading-relaxed text-muted">{t.rich("login.forgotBody", RICH_TEXT)}</p>
        </details>
        {app && (
          <HostedForm action="/login/cancel" hidden={hidden}>
            <button className="link mx-auto font-normal text-muted">{t("login.cancel", { app })}</button>
          </HostedForm>
        )}
      </div>
    </HostedCard>
  );
}
