import { AccountChip, HostedForm, PasswordField } from "@/components/hosted/form";
import { HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { recoveringUser } from "@/lib/sign-in/methods/recovery-link";
import type { User } from "@/lib/users/directory";
import { hostedWording, pageContext } from "../../page-context";
import { requireStep } from "../current-step";

/** Reached by a recovery link, or as a step of a sign-in whose password must be changed. */
export default async function ResetPasswordPage() {
  const { tenant, query } = await pageContext();
  if (query.attempt) {
    const { attempt, step, hidden } = await requireStep("password_change");
    return (
      <NewPasswordForm
        user={step.user}
        hidden={hidden}
        reason="required"
        uiLocales={attempt.request?.uiLocales}
      />
    );
  }

  const user = await recoveringUser(tenant, query.token ?? "");
  if (user) return <NewPasswordForm user={user} hidden={{ token: query.token }} reason="recovery" />;

  const { t } = await hostedWording();
  return (
    <HostedCard
      t={t}
      title={t("resetPassword.unusableTitle")}
      lead={t.rich("resetPassword.unusableBody", RICH_TEXT)}
    >
      <a href="/login" className="button button-secondary">
        {t("common.signIn")}
      </a>
    </HostedCard>
  );
}

interface NewPasswordFormProps {
  user: User;
  hidden: Record<string, string | undefined>;
  reason: "required" | "recovery";
  uiLocales?: string;
}

async function NewPasswordForm({ user: { name, email }, hidden, reason, uiLocales }: NewPasswordFormProps) {
  const { t, errorFor } = await hostedWording(uiLocales);
  return (
    <HostedCard t={t} title={t("resetPassword.title")} lead={t(`resetPassword.${reason}`)}>
      <AccountChip person={{ name, email }} />
      <HostedForm action="/reset-password/submit" hidden={hidden} error={errorFor("form")}>
        {/* Tells a password manager which account the new password is for. */}
        <input hidden readOnly autoComplete="username" value={email ?? ""} />
        <PasswordField t={t} isNew label={t("common.newPassword")} error={errorFor("password")} autoFocus />
        <button className="button button-primary mt-2">{t("resetPassword.submit")}</button>
      </HostedForm>
    </HostedCard>
  );
}
