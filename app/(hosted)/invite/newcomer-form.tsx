import { Fingerprint } from "lucide-react";
import { ProviderButtons } from "@/app/(hosted)/provider-buttons";
import {
  AccountChip,
  AccountForManager,
  AddressField,
  HostedForm,
  PasswordField,
  TextInput,
} from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard } from "@/components/hosted/hosted-card";
import type { Fields } from "@/lib/http/hosted-form";
import type { Invitation } from "@/lib/invitations/invitation";
import { canSend } from "@/lib/messages/channels";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import type { Provider } from "@/lib/providers/provider";
import { hostedWording, pageContext } from "../../page-context";

interface NewcomerFormProps {
  app: string;
  /** A shared link has no address. */
  invitee: Pick<Invitation, "email" | "givenName" | "familyName">;
  takesPassword: boolean;
  hidden: Fields;
  signInUrl: string;
  providers?: Provider[];
}

export async function NewcomerForm({
  app,
  invitee,
  takesPassword,
  hidden,
  signInUrl,
  providers = [],
}: NewcomerFormProps) {
  const { tenant } = await pageContext();
  const { t, typed, errorFor } = await hostedWording();
  const { email } = invitee;
  // The rest is asked once the address has answered its own link.
  const asksAddressOnly = email === null && canSend(tenant, "email");
  const asksPassword = takesPassword || !supportsPasskeys(tenant);
  return (
    <HostedCard t={t} title={t("invite.title", { app })} lead={t("invite.lead")} error={errorFor("form")}>
      {email && <AccountChip person={{ name: null, email }} />}
      {providers.length > 0 && (
        <div className="-mb-3 grid gap-3">
          <ProviderButtons providers={providers} action="/invite/submit" hidden={hidden} />
          <Divider>{t("common.or")}</Divider>
        </div>
      )}
      <HostedForm action="/invite/submit" hidden={hidden}>
        {email ? (
          <AccountForManager address={email} />
        ) : (
          <AddressField t={t} value={typed.email} error={errorFor("email")} autoFocus />
        )}
        {asksAddressOnly ? (
          <button name="with" value="mail" className="button button-primary mt-2">
            {t("common.continue")}
          </button>
        ) : (
          <>
            <div className="grid grid-cols-2 gap-3">
              {(["givenName", "familyName"] as const).map((name) => (
                <TextInput
                  key={name}
                  name={name}
                  label={t(`invite.${name}`)}
                  autoComplete={name === "givenName" ? "given-name" : "family-name"}
                  defaultValue={typed[name] ?? invitee[name] ?? undefined}
                  error={errorFor(name)}
                />
              ))}
            </div>
            {asksPassword && (
              <>
                <PasswordField
                  t={t}
                  isNew
                  error={errorFor("password")}
                  autoFocus={Boolean(errorFor("password"))}
                />
                <button className="button button-primary mt-2">{t("invite.accept")}</button>
              </>
            )}
            {supportsPasskeys(tenant) && (
              <button
                name="with"
                value="passkey"
                className={`button ${asksPassword ? "button-secondary -mt-1 noscript:hidden" : "button-primary"}`}
              >
                <Fingerprint aria-hidden />
                {asksPassword ? t("signUp.withPasskey") : t("passkey.create")}
              </button>
            )}
          </>
        )}
      </HostedForm>
      {email === null && (
        <CardFooter>
          <p className="text-muted">
            {t("signUp.haveAccount")}{" "}
            <a href={signInUrl} className="link">
              {t("common.signIn")}
            </a>
          </p>
        </CardFooter>
      )}
    </HostedCard>
  );
}
