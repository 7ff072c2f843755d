import { AccountForManager, HostedForm, PasswordField } from "@/components/hosted/form";
import { mainAddress } from "@/lib/users/contact";
import { hostedWording } from "../../page-context";
import { requireStepUp } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

export default async function PasswordPage() {
  const { user } = await requireStepUp({ asksPassword: true });
  const { t, errorFor } = await hostedWording();
  const hasPassword = user.passwordHash !== null;
  return (
    <TaskPage title={t("resetPassword.title")} lead={t("resetPassword.recovery")} back="/account/security">
      <HostedForm action="/account/submit/password" hidden={{ user: user.id }}>
        <AccountForManager address={mainAddress(user)} />
        {hasPassword && (
          <PasswordField
            t={t}
            name="currentPassword"
            label={t("common.currentPassword")}
            error={errorFor("currentPassword")}
            autoFocus
          />
        )}
        <PasswordField
          t={t}
          name="newPassword"
          isNew
          label={t("common.newPassword")}
          error={errorFor("newPassword")}
          autoFocus={!hasPassword}
        />
        <button className="button button-primary mt-2">{t("resetPassword.submit")}</button>
      </HostedForm>
    </TaskPage>
  );
}
