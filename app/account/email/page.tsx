import { AccountForManager, HostedForm, PasswordField, TextInput } from "@/components/hosted/form";
import { mainAddress } from "@/lib/users/contact";
import { hostedWording } from "../../page-context";
import { requireStepUp } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

export default async function EmailPage() {
  const { user } = await requireStepUp({ asksPassword: true });
  const { t, typed, errorFor } = await hostedWording();
  return (
    <TaskPage title={t("emailChange.title")} lead={t("emailChange.lead")} back="/account/profile">
      <HostedForm action="/account/submit/email" hidden={{ user: user.id }}>
        <AccountForManager address={mainAddress(user)} />
        <TextInput
          name="newEmail"
          label={t("emailChange.newEmail")}
          inputMode="email"
          autoComplete="email"
          autoCapitalize="none"
          spellCheck={false}
          required
          autoFocus
          defaultValue={typed.newEmail}
          error={errorFor("newEmail")}
        />
        {user.passwordHash && (
          <PasswordField
            t={t}
            name="currentPassword"
            label={t("common.currentPassword")}
            error={errorFor("currentPassword")}
          />
        )}
        <button className="button button-primary mt-2">{t("forgot.submit")}</button>
      </HostedForm>
    </TaskPage>
  );
}
