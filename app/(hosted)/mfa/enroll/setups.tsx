import { AccountChip, CodeField, HostedForm, PhoneField, TextInput } from "@/components/hosted/form";
import { PasskeyButton } from "@/components/hosted/passkey-button";
import { QrCode } from "@/components/hosted/qr-code";
import { CopyValue } from "@/components/ui/copy-button";
import type { Fields } from "@/lib/http/hosted-form";
import { catalogue } from "@/lib/i18n/messages";
import type { Channel } from "@/lib/messages/channels";
import { registrationOptions } from "@/lib/mfa/passkeys/registration";
import { beginTotp } from "@/lib/mfa/totp-factor";
import type { Enroller } from "@/lib/sign-in/enrolment-step";
import { hostedWording } from "../../../page-context";

const ACTION = "/mfa/enroll/submit";

interface SetupProps {
  self: Enroller;
  hidden: Fields;
}

export async function TotpSetup({ self, hidden }: SetupProps) {
  const { t, errorFor } = await hostedWording();
  const { secret, otpauthUri } = await beginTotp(self, { resume: true });
  return (
    <>
      <QrCode text={otpauthUri} label={t("enrol.qrCode")} />
      <div className="grid gap-1.5">
        <p className="text-small text-muted">{t("enrol.manualKey")}</p>
        <CopyValue value={secret} words={{ copy: t("common.copy"), copied: t("common.copied") }} />
      </div>
      <HostedForm action={ACTION} hidden={hidden}>
        {/* Without the focus, a phone's keyboard does not cover the QR code. */}
        <CodeField
          t={t}
          error={errorFor("code") && t("mfa.wrong.totp")}
          autoFocus={Boolean(errorFor("code"))}
        />
        <button className="button button-primary mt-2">{t("common.confirm")}</button>
      </HostedForm>
    </>
  );
}

export async function PasskeySetup({ self, hidden }: SetupProps) {
  const { t, locale, typed, errorFor } = await hostedWording();
  return (
    <HostedForm action={ACTION} hidden={hidden}>
      <TextInput
        name="name"
        label={t("passkey.optionalName")}
        hint={t("passkey.nameHint")}
        maxLength={100}
        autoComplete="off"
        defaultValue={typed.name}
        error={errorFor("name")}
      />
      <PasskeyButton
        label={t("passkey.create")}
        words={catalogue(locale).passkey.errors}
        creation={await registrationOptions(self)}
        isPrimary
      />
    </HostedForm>
  );
}

interface MessageSetupProps extends SetupProps {
  channel: Channel;
  sentTo: string | undefined;
  action?: string;
}

export async function MessageSetup({ self, hidden, channel, sentTo, action = ACTION }: MessageSetupProps) {
  const { t, typed, errorFor } = await hostedWording();
  const phone = typed.phone ?? sentTo ?? self.user.phone ?? undefined;
  return (
    <>
      {sentTo && (
        <HostedForm action={action} hidden={hidden}>
          <CodeField t={t} error={errorFor("code")} />
          <button className="button button-primary mt-2">{t("common.confirm")}</button>
        </HostedForm>
      )}
      <HostedForm action={action} hidden={{ ...hidden, do: "send" }}>
        {channel === "sms" && (
          <PhoneField t={t} value={phone} error={errorFor("phone")} autoFocus={!sentTo} />
        )}
        {channel === "email" && !sentTo && <AccountChip person={self.user} />}
        <button className={sentTo ? "button button-secondary" : "button button-primary mt-2"}>
          {sentTo ? t("sent.again") : t("common.sendCode")}
        </button>
      </HostedForm>
    </>
  );
}
