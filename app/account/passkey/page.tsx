import { redirect } from "next/navigation";
import { HostedForm, TextInput } from "@/components/hosted/form";
import { listPasskeys } from "@/lib/mfa/manage";
import { tenantUrl } from "@/lib/tenants/tenant";
import { hostedWording, pageContext } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

export default async function RenamePasskeyPage() {
  const { tenant, query } = await pageContext();
  const { self } = await requireSignIn();
  const { t, typed, errorFor } = await hostedWording();
  const passkey = (await listPasskeys(self)).find(({ id }) => id === query.id);
  if (!passkey) redirect(tenantUrl(tenant, "/account/security"));
  return (
    <TaskPage title={t("passkey.renameTitle")} lead={t("passkey.nameHint")} back="/account/security">
      <HostedForm action="/account/submit/rename-passkey" hidden={{ user: self.user.id, id: passkey.id }}>
        <TextInput
          name="name"
          label={t("passkey.name")}
          autoComplete="off"
          required
          autoFocus
          defaultValue={typed.name ?? passkey.name}
          error={errorFor("name")}
        />
        <button className="button button-primary mt-2">{t("common.save")}</button>
      </HostedForm>
    </TaskPage>
  );
}
