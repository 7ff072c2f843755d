import { AccountChip, AccountForManager, HostedForm, PasswordField } from "@/components/hosted/form";
import { HostedCard } from "@/components/hosted/hosted-card";
import { mainAddress } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { hostedWording } from "../../page-context";

interface NewPasswordFormProps {
  user: User;
  hidden: Record<string, string | undefined>;
  reason: "required" | "recovery";
}

export async function NewPasswordForm({ user, hidden, reason }: NewPasswordFormProps) {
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
