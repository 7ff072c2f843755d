import { redirect } from "next/navigation";
import { AccountChip, AccountForManager, HostedForm, PasswordField } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { resettingUser } from "@/lib/sign-in/methods/password-reset";
import { tenantUrl } from "@/lib/tenants/tenant";
import { mainAddress } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { hostedWording, pageContext } from "../../page-context";
import { requireStep } from "../current-step";
import { UnusableLink } from "../message-pages";

/** Reached by a link, or as a step of a sign-in whose password must be changed. */
export default async function ResetPasswordPage() {
  const { tenant, query } = await pageContext();
  if (query.attempt) {
    const { step, hidden } = await requireStep("password_change");
    return <NewPasswordForm user={step.user} hidden={hidden} reason="required" />;
  }
  if (!query.token) redirect(tenantUrl(tenant, "/forgot-password"));

  const user = await resettingUser(tenant, query.token);
  if (!user) return <UnusableLink anew="/forgot-password" />;
  return (
    <NewPasswordForm
      user={user}
      hidden={{ token: query.token, ui_locales: query.ui_locales }}
      reason="recovery"
    />
  );
}

interface NewPasswordFormProps {
  user: User;
  hidden: Record<string, string | undefined>;
  reason: "required" | "recovery";
}

async function NewPasswordForm({ user, hidden, reason }: NewPasswordFormProps) {
  const { t, errorFor } = await hostedWording();
  return (
    <HostedCard
      t={t}
      title={t("resetPassword.title")}
      lead={t(`resetPassword.${reason}`)}
      error={errorFor("form")}
    >
      <AccountChip person={user} />
      <HostedForm action="/reset-password/submit" hidden={hidden}>
        <AccountForManager address={mainAddress(user)} />
        <PasswordField t={t} isNew label={t("common.newPassword")} error={errorFor("password")} autoFocus />
        <button className="button button-primary mt-2">{t("resetPassword.submit")}</button>
      </HostedForm>
    </HostedCard>
  );
}
