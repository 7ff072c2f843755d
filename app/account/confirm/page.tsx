import { redirect } from "next/navigation";
import { AccountChip, HostedForm, TextInput } from "@/components/hosted/form";
import { listPasskeys } from "@/lib/mfa/manage";
import { linkedAccountsOf } from "@/lib/providers/identities";
import { tenantUrl } from "@/lib/tenants/tenant";
import type { Self } from "@/lib/users/self";
import { hostedWording, pageContext } from "../../page-context";
import { requireSignIn, requireStepUp } from "../../require-sign-in";
import { TaskPage } from "../portal-page";

/** Each sensitive action that needs no input, with the page that it is offered on. */
const ACTIONS = {
  password: "/account/security",
  passkey: "/account/security",
  provider: "/account/security",
  totp: "/account/security",
  email: "/account/security",
  sms: "/account/security",
  recoveryCodes: "/account/security",
  phone: "/account/profile",
  export: "/account/privacy",
  account: "/account/privacy",
};

/** Undefined if the thing to remove is gone. */
async function nameOfTarget(self: Self, action: keyof typeof ACTIONS, wanted: string | undefined) {
  if (action === "passkey") return (await listPasskeys(self)).find(({ id }) => id === wanted)?.name;
  if (action === "provider")
    return (await linkedAccountsOf(self.user.id)).find(({ provider }) => provider === wanted)?.name;
  return "";
}

/** Asks first, and sees to the step-up. */
export default async function ConfirmPage() {
  const { tenant, query } = await pageContext();
  const action = (Object.keys(ACTIONS) as (keyof typeof ACTIONS)[]).find((name) => name === query.action);
  if (!action) redirect(tenantUrl(tenant, "/account"));
  // The code that this form takes is a step-up in itself.
  const self = action === "totp" ? (await requireSignIn()).self : await requireStepUp();
  const { t, errorFor } = await hostedWording();
  const name = await nameOfTarget(self, action, query.id);
  if (name === undefined) redirect(tenantUrl(tenant, ACTIONS[action]));

  return (
    <TaskPage
      title={t(`confirm.${action}.title`, { name })}
      lead={t(`confirm.${action}.lead`)}
      back={ACTIONS[action]}
    >
      <AccountChip person={self.user} />
      {action === "export" ? (
        <a href="/account/export" className="button button-primary">
          {t("common.download")}
        </a>
      ) : (
        <HostedForm action="/account/submit/confirm" hidden={{ user: self.user.id, action, id: query.id }}>
          {action === "totp" && (
            <TextInput
              name="code"
              label={t("common.code")}
              autoComplete="one-time-code"
              autoCapitalize="none"
              required
              autoFocus
              error={errorFor("code") && t("mfa.wrong.totp")}
            />
          )}
          <button className={action === "recoveryCodes" ? "button button-primary" : "button button-danger"}>
            {action === "recoveryCodes" || action === "account"
              ? t(`confirm.${action}.submit`)
              : t(action === "provider" ? "portal.security.unlink" : "common.remove")}
          </button>
        </HostedForm>
      )}
    </TaskPage>
  );
}
