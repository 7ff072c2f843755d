import { Mail } from "lucide-react";
import { AddressField, HostedForm, PasswordField } from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard } from "@/components/hosted/hosted-card";
import { PasskeyButton } from "@/components/hosted/passkey-button";
import { catalogue } from "@/lib/i18n/messages";
import { canSend } from "@/lib/messages/channels";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { offersPasswordless } from "@/lib/sign-in/methods/passwordless";
import type { Lapse } from "@/lib/sign-in/next-step";
import { offersSignUp } from "@/lib/sign-in/registration";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { SignUpHint } from "../message-pages";

interface LoginFormProps {
  suggested?: string;
  lapse?: Lapse;
  isStepUp?: boolean;
  canCancel?: boolean;
}

export async function LoginForm({ suggested, lapse, isStepUp, canCancel }: LoginFormProps) {
  const { tenant, query } = await pageContext();
  const { t, locale, notice, typed, errorFor } = await hostedWording();
  const { client, hidden, href } = await pageJourney();
  const app = client?.name;
  const email = typed.email ?? suggested;
  const startAtPassword = Boolean(email) && !errorFor("email");
  const takesPhone = canSend(tenant, "sms");
  const [hasPasskeys, hasPasswordless] = [supportsPasskeys(tenant), offersPasswordless(tenant)];
  const takesPassword = client?.passwordAuthEnabled ?? true;
  const codeLabel = takesPhone ? t("login.sendCode") : t("login.emailCode");
  const offersAccount = !isStepUp && offersSignUp(tenant, client);

  return (
    <HostedCard
      t={t}
      title={isStepUp ? t("login.stepUpTitle") : app ? t("login.titleFor", { app }) : t("login.title")}
      lead={isStepUp ? t("login.stepUpSubtitle") : t("login.subtitle")}
      notice={notice}
      error={errorFor("form") ?? (query.feedback ? undefined : lapse && t(`login.lapse.${lapse}`))}
    >
      {(takesPassword || hasPasswordless) && (
        <HostedForm
          id="login"
          action={takesPassword ? "/login/submit" : "/passwordless/submit"}
          hidden={hidden}
        >
          <AddressField
            t={t}
            takesPhone={takesPhone}
            takesUsername={tenant.settings.usernameMode !== "off"}
            offersPasskeys={hasPasskeys}
            value={email}
            error={errorFor("email")}
            autoFocus={!startAtPassword || !takesPassword}
          />
          {takesPassword && (
            <div className="relative">
              <PasswordField t={t} error={errorFor("password")} autoFocus={startAtPassword} />
              <a href={href("/forgot-password")} className="link absolute top-0 right-0 text-[13px]">
                {t("login.forgot")}
              </a>
            </div>
          )}
          {!isStepUp && errorFor("password") === t("errors.invalid_credentials") && <SignUpHint />}
          <button className="button button-primary mt-2">
            {takesPassword ? t("common.signIn") : codeLabel}
          </button>
        </HostedForm>
      )}

      {(hasPasskeys || (takesPassword && hasPasswordless)) && (
        <div className="-mt-1 grid gap-3">
          {(takesPassword || hasPasswordless) && <Divider>{t("common.or")}</Divider>}
          {hasPasskeys && (
            <HostedForm action="/login/passkey" hidden={hidden}>
              <PasskeyButton
                label={t("passkey.use")}
                words={catalogue(locale).passkey.errors}
                // A passkey that was just refused is not offered again unasked.
                autofill={!errorFor("form")}
              />
            </HostedForm>
          )}
          {takesPassword && hasPasswordless && (
            <button
              form="login"
              formAction="/passwordless/submit"
              name="from"
              value="login"
              className="button button-secondary"
            >
              <Mail aria-hidden />
              {codeLabel}
            </button>
          )}
        </div>
      )}

      {(offersAccount || canCancel) && (
        <CardFooter>
          {offersAccount && (
            <p className="text-muted">
              {t("login.noAccount")}{" "}
              <a href={href("/signup")} className="link">
                {t("login.signUp")}
              </a>
            </p>
          )}
          {canCancel && <CancelSignIn />}
        </CardFooter>
      )}
    </HostedCard>
  );
}

export async function CancelSignIn() {
  const { t } = await hostedWording();
  const { client, hidden } = await pageJourney();
  return (
    <HostedForm action="/login/cancel" hidden={hidden}>
      <button className="link-quiet">
        {client ? t("login.cancel", { app: client.name }) : t("common.cancel")}
      </button>
    </HostedForm>
  );
}
