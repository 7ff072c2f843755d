import { FactorChoice } from "@/components/hosted/factor-choice";
import { Checkbox, CodeField, HostedForm } from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { PasskeyButton } from "@/components/hosted/passkey-button";
import { Notice } from "@/components/ui/notice";
import type { Fields } from "@/lib/http/hosted-form";
import { catalogue, describeDuration, type Translator } from "@/lib/i18n/messages";
import { maskAddress } from "@/lib/messages/channels";
import { factorsOf, firstChannelOf, type SecondFactor } from "@/lib/mfa/factors";
import { assertionOptions } from "@/lib/mfa/passkeys/assertion";
import type { StepNamed } from "@/lib/sign-in/next-step";
import { CONTACT_FIELDS } from "@/lib/users/contact";
import { hostedWording, pageContext } from "../../page-context";
import { pageJourney, requireStep } from "../current-step";
import { CancelSignIn } from "../login/login-form";

export default async function SecondStepPage() {
  const { tenant, query } = await pageContext();
  const { attempt, step, hidden: attemptFields } = await requireStep("second_factor");
  const { t, locale, notice, errorFor } = await hostedWording();
  const { href } = await pageJourney();
  const { user, proof, plan } = step;
  const method = plan.options.find((option) => option === query.method) ?? plan.options[0];
  const hidden = { ...attemptFields, method };
  const channel = method === "email" || method === "sms" ? method : undefined;
  const address = channel && maskAddress(user[CONTACT_FIELDS[channel].address] ?? "");
  const isSent = channel !== undefined && proof.sentCode?.channel === channel;
  const wording = channel
    ? isSent
      ? "sent"
      : "unsent"
    : (method as "totp" | "passkey" | "recovery_code" | undefined);
  const wrongTotp = plan.options.includes("recovery_code") ? "totpOrRecovery" : "totp";
  const remember = plan.isExcusable && (
    <Checkbox
      name="remember"
      label={t("mfa.remember", { duration: describeDuration(t, tenant.settings.rememberBrowserTtl) })}
    />
  );

  return (
    <HostedCard
      t={t}
      title={attempt.stepUp ? t("login.stepUpTitle") : t("mfa.title")}
      lead={t.rich(`mfa.leads.${wording ?? "none"}`, { ...RICH_TEXT, address: address ?? "" })}
      notice={notice}
      error={errorFor("form")}
    >
      {method === "passkey" && (
        <HostedForm action="/mfa/submit" hidden={hidden}>
          {remember}
          <PasskeyButton
            label={t("passkey.use")}
            words={catalogue(locale).passkey.errors}
            request={await assertionOptions(tenant, user.id)}
            isPrimary
          />
        </HostedForm>
      )}
      {(method === "totp" || method === "recovery_code" || isSent) && (
        <HostedForm action="/mfa/submit" hidden={hidden}>
          <CodeField
            t={t}
            isRecovery={method === "recovery_code"}
            error={
              errorFor("code") &&
              t(`mfa.wrong.${channel ? "sent" : method === "totp" ? wrongTotp : "recovery_code"}`)
            }
          />
          {remember}
          <button className="button button-primary mt-2">{t("common.continue")}</button>
        </HostedForm>
      )}
      {channel && !isSent && (
        <HostedForm action="/mfa/send" hidden={hidden}>
          <button className="button button-primary">{t("common.sendCode")}</button>
        </HostedForm>
      )}

      <SameChannelHelp step={step} hidden={attemptFields} />
      <OtherFactors
        t={t}
        options={plan.options.filter((option) => option !== method)}
        hidden={attemptFields}
        href={href}
      />
      <CardFooter>
        {isSent && (
          <HostedForm action="/mfa/send" hidden={hidden}>
            <p className="text-muted">
              {t("sent.missing")} <button className="link">{t("sent.again")}</button>
            </p>
          </HostedForm>
        )}
        {attempt.stepUp ? (
          <CancelSignIn />
        ) : (
          <HostedForm action="/login/restart" hidden={attemptFields}>
            <button className="link-quiet">{t("common.backToSignIn")}</button>
          </HostedForm>
        )}
      </CardFooter>
    </HostedCard>
  );
}

/** For someone whose only factor is left out because the first step came over its channel. */
async function SameChannelHelp({ step, hidden }: { step: StepNamed<"second_factor">; hidden: Fields }) {
  const { user, proof, plan } = step;
  const channel = firstChannelOf(proof.method, user);
  if (!channel || plan.options.some((option) => option !== "recovery_code")) return null;
  if (!(await factorsOf(user.id)).types.includes(channel)) return null;
  const { t } = await hostedWording();
  // A password that the same channel reset would lead back to this page.
  const passwordHelps = user.passwordHash !== null && firstChannelOf("password", user) !== channel;
  return (
    <>
      <Notice tone="info">
        <p>{t(`mfa.sameChannel.${channel}`)}</p>
        <p className="mt-2">{t(`mfa.sameChannel.${passwordHelps ? "passwordHelps" : "askAdmin"}`)}</p>
      </Notice>
      {passwordHelps && (
        <HostedForm action="/login/restart" hidden={hidden}>
          <button className="button button-secondary">{t("mfa.sameChannel.usePassword")}</button>
        </HostedForm>
      )}
    </>
  );
}

interface OtherFactorsProps {
  t: Translator;
  options: SecondFactor[];
  hidden: Fields;
  href: (path: string, more: Fields) => string;
}

function OtherFactors({ t, options, hidden, href }: OtherFactorsProps) {
  if (options.length === 0) return null;
  return (
    <HostedForm action="/mfa/send" hidden={hidden}>
      <Divider>{t("mfa.otherWays")}</Divider>
      <div className="choices">
        {options.map((option) =>
          // Choosing a message sends it.
          option === "email" || option === "sms" ? (
            <button key={option} name="method" value={option}>
              <FactorChoice t={t} factor={option} />
            </button>
          ) : (
            <a key={option} href={href("/mfa", { method: option })}>
              <FactorChoice t={t} factor={option} />
            </a>
          ),
        )}
      </div>
    </HostedForm>
  );
}
