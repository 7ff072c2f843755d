import { Fingerprint } from "lucide-react";
import { ProviderButtons } from "@/app/(hosted)/provider-buttons";
import { AddressField, HostedForm, PasswordField, TextInput } from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard } from "@/components/hosted/hosted-card";
import { createsAccounts } from "@/lib/federation/admit";
import { canSend, canSendAny } from "@/lib/messages/channels";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { providersFor } from "@/lib/providers/provider";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";

export async function SignUpForm() {
  const { tenant } = await pageContext();
  const { t, typed, errorFor } = await hostedWording();
  const { client, hidden, href } = await pageJourney();
  const { usernameMode } = tenant.settings;
  const providers = (await providersFor(tenant, client)).filter((provider) =>
    createsAccounts(tenant, provider, client),
  );
  const addressError = errorFor("email") ?? errorFor("phone");
  const firstToFill = addressError ? "email" : (["name", "username", "password"].find(errorFor) ?? "name");
  return (
    <HostedCard
      t={t}
      title={t("signUp.title")}
      lead={client ? t("signUp.leadFor", { app: client.name }) : t("signUp.lead")}
      error={errorFor("form")}
    >
      {providers.length > 0 && (
        <div className="-mb-3 grid gap-3">
          <ProviderButtons providers={providers} action="/login/provider/start" hidden={hidden} />
          <Divider>{t("common.or")}</Divider>
        </div>
      )}
      <HostedForm action="/signup/submit" hidden={hidden}>
        <TextInput
          name="name"
          label={t("setup.name")}
          autoComplete="name"
          defaultValue={typed.name}
          error={errorFor("name")}
          autoFocus={firstToFill === "name"}
        />
        <AddressField
          t={t}
          takesPhone={canSend(tenant, "sms")}
          value={typed.email}
          error={addressError}
          autoFocus={firstToFill === "email"}
        />
        {usernameMode !== "off" && (
          <TextInput
            name="username"
            label={usernameMode === "required" ? t("common.username") : t("signUp.optionalUsername")}
            autoComplete="nickname"
            autoCapitalize="none"
            spellCheck={false}
            defaultValue={typed.username}
            error={errorFor("username")}
            autoFocus={firstToFill === "username"}
          />
        )}
        <PasswordField t={t} isNew error={errorFor("password")} autoFocus={firstToFill === "password"} />
        <button className="button button-primary mt-2">{t("setup.submit")}</button>
        {supportsPasskeys(tenant) && canSendAny(tenant) && (
          <button name="with" value="passkey" className="button button-secondary -mt-1 noscript:hidden">
            <Fingerprint aria-hidden />
            {t("signUp.withPasskey")}
          </button>
        )}
      </HostedForm>
      <CardFooter>
        <p className="text-muted">
          {t("signUp.haveAccount")}{" "}
          <a href={href("/login")} className="link">
            {t("common.signIn")}
          </a>
        </p>
      </CardFooter>
    </HostedCard>
  );
}
