import { FactorChoice } from "@/components/hosted/factor-choice";
import { Checkbox, CodeField, HostedForm } from "@/components/hosted/form";
import { CardFooter, Divider, HostedCard, RICH_TEXT } from "@/components/hosted/hosted-card";
import { PasskeyButton } from "@/components/hosted/passkey-button";
import type { Fields } from "@/lib/http/hosted-form";
import { catalogue, describeDuration, type Translator } from "@/lib/i18n/messages";
import { maskAddress } from "@/lib/messages/channels";
import type { SecondFactor } from "@/lib/mfa/factors";
import { assertionOptions } from "@/lib/mfa/passkeys/assertion";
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
              t(`mfa.wrong.${channel ? "sent" : method === "totp" ? "totp" : "recovery_code"}`)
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
        {attempt.stepUp && plan.options.some((option) => option !== "recovery_code") ? (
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
