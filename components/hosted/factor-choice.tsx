import { ChevronRight, Fingerprint, LifeBuoy, Mail, MessageSquare, Smartphone } from "lucide-react";
import type { Translator } from "@/lib/i18n/messages";
import type { SecondFactor } from "@/lib/mfa/factors";

export const FACTOR_ICONS = {
  totp: Smartphone,
  passkey: Fingerprint,
  email: Mail,
  sms: MessageSquare,
  recovery_code: LifeBuoy,
};

/** The inside of a link or a button in a list of `choices`. */
export function FactorChoice({
  t,
  factor,
  withHint,
}: {
  t: Translator;
  factor: SecondFactor;
  withHint?: boolean;
}) {
  const Icon = FACTOR_ICONS[factor];
  return (
    <>
      <span className="choice-icon">
        <Icon aria-hidden />
      </span>
      <span className="grid">
        <span className="font-medium">{t(`factors.${factor}.name`)}</span>
        {withHint && <span className="text-small text-muted">{t(`factors.${factor}.hint`)}</span>}
      </span>
      <ChevronRight aria-hidden className="choice-arrow" />
    </>
  );
}
