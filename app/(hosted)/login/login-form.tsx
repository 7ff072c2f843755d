import { Mail } from "lucide-react";
import { ProviderButtons } from "@/app/(hosted)/provider-buttons";
import { AddressField, HostedForm, PasswordField } from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard } from "@/components/hosted/hosted-card";
import { PasskeyButton } from "@/components/hosted/passkey-button";
import { WalletButton } from "@/components/hosted/wallet-button";
import { catalogue } from "@/lib/i18n/messages";
import { canSend } from "@/lib/messages/channels";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { offersWallet, type Provider, providersFor } from "@/lib/providers/provider";
import { SOLANA } from "@/lib/sessions/assurance";
import { offersPasswordless } from "@/lib/sign-in/methods/passwordless";
import type { Lapse } from "@/lib/sign-in/next-step";
import { offersSignUp } from "@/lib/sign-in/registration";
import { hostedWording, pageAttempt, pageContext } from "../../page-context";
import { pageJourney } from "../current-step";
import { SignUpHint } from "../message-pages";

interface LoginFormProps {
  suggested?: string;
  lapse?: Lapse;
  isStepUp?: boolean;
  canCancel?: boolean;
  /** The provider whose account is linked once the person has proved theirs here. */
  linking?: Provider | undefined;
  /** In a step-up, the only providers and wallets that can confirm the person. */
  linked?: string[] | undefined;
}

export async function LoginForm({ suggested, lapse, isStepUp, canCancel, linking, linked }: LoginFormProps) {
  const { tenant, query } = await pageContext();
  const { t, locale, notice, typed, errorFor } = await hostedWording();
  const { client, hidden, href } = await pageJourney();
  const app = client?.name;
  const email = typed.email ?? suggested;
  const startAtPassword = Boolean(email) && !errorFor("email");
  const takesPhone = canSend(tenant, "sms");
  const [hasPasskeys, hasPasswordless] = [supportsPasskeys(tenant), offersPasswordless(tenant)];
  const takesPassword = linking !== undefined || (client?.passwordAuthEnabled ?? true);
  const providers = (await providersFor(tenant, client)).filter(
    ({ id, slug }) => id !== linking?.id && (linked?.includes(slug) ?? true),
  );
  const hasDirectory = providers.some(({ type }) => type === "ldap");
  const routesByDomain =
    !linking && providers.some(({ type, loginDomains }) => type !== "ldap" && loginDomains.length > 0);
  const hasWallet = offersWallet(tenant, client) && (linked?.includes(SOLANA) ?? true);
  const codeLabel = takesPhone ? t("login.sendCode") : t("login.emailCode");
  const offersAccount = !isStepUp && !linking && offersSignUp(tenant, client);

  function heading() {
    if (linking)
      return { title: t("providers.proveTitle"), lead: t("providers.proveLead", { provider: linking.name }) };
    if (isStepUp) return { title: t("login.stepUpTitle"), lead: t("login.stepUpSubtitle") };
    const lead = client?.registration ? t("consent.selfRegistered") : t("login.subtitle");
    return { title: app ? t("login.titleFor", { app }) : t("login.title"), lead };
  }

  return (
    <HostedCard
      t={t}
      {...heading()}
      notice={notice}
      error={errorFor("form") ?? (query.feedback ? undefined : lapse && t(`login.lapse.${lapse}`))}
    >
      {(providers.length > 0 || hasWallet) && (
        <div className="grid gap-3 has-[>p]:-mb-3">
          <ProviderButtons providers={providers} action="/login/provider/start" hidden={hidden} />
          {hasWallet && (
            <HostedForm action="/login/solana" hidden={hidden}>
              <WalletButton label={t("wallet.use")} words={catalogue(locale).wallet.errors} />
            </HostedForm>
          )}
          {(takesPassword || hasPasswordless) && <Divider>{t("common.or")}</Divider>}
        </div>
      )}
      {(takesPassword || hasPasswordless) && (
        <HostedForm
          id="login"
          action={takesPassword ? "/login/submit" : "/passwordless/submit"}
          hidden={hidden}
        >
          <AddressField
            t={t}
            takesPhone={takesPhone}
            takesUsername={tenant.settings.usernameMode !== "off" || (takesPassword && hasDirectory)}
            hint={routesByDomain ? t("login.companyHint") : undefined}
            offersPasskeys={hasPasskeys}
            value={email}
            error={errorFor("email")}
            autoFocus={!startAtPassword || !takesPassword}
          />
          {takesPassword && (
            <div className="relative">
              <PasswordField t={t} error={errorFor("password")} autoFocus={startAtPassword} />
              {/* On a phone it shares a line with the label, so a theme's font size must not widen it. */}
              <a
                href={href("/forgot-password")}
                className="link absolute top-0 right-0 text-[13px] sm:text-small"
              >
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
        <div className="grid gap-3 has-[>p]:-mt-3">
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

      {(offersAccount || canCancel || linking) && (
        <CardFooter>
          {linking && (
            <HostedForm action="/login/restart" hidden={hidden}>
              <button className="link">{t("providers.notNow")}</button>
            </HostedForm>
          )}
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
  const isForDevice = (await pageAttempt()).attempt?.request?.device !== undefined;
  return (
    <HostedForm action="/login/cancel" hidden={hidden}>
      <button className="link-quiet">
        {client && !isForDevice ? t("login.cancel", { app: client.name }) : t("common.cancel")}
      </button>
    </HostedForm>
  );
}
