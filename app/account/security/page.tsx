import { Fingerprint, KeyRound, LifeBuoy } from "lucide-react";
import { LinkedAccountsPanel } from "@/app/account/provider-panels";
import { ActionForm, ActionLink, Panel, Row } from "@/components/account/panel";
import { FACTOR_ICONS } from "@/components/hosted/factor-choice";
import { Badge } from "@/components/ui/badge";
import { LocalTime } from "@/components/ui/local-time";
import { type Enrollable, supportsPasskeys } from "@/lib/mfa/enrolment";
import { FACTOR_TYPES } from "@/lib/mfa/factors";
import { describeFactors, listPasskeys } from "@/lib/mfa/manage";
import { mayHavePassword } from "@/lib/users/credentials";
import { hostedWording } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { PortalPage } from "../portal-page";

export default function SecurityPage() {
  return (
    <PortalPage page="security">
      <PasswordPanel />
      <PasskeysPanel />
      <LinkedAccountsPanel />
      <FactorsPanel />
    </PortalPage>
  );
}

async function PasswordPanel() {
  const { tenant, user } = (await requireSignIn()).self;
  if (!(await mayHavePassword(tenant, user))) return null;
  const { t } = await hostedWording();
  const about = t("common.password");
  return (
    <Panel title={about}>
      <ul>
        <Row
          icon={<KeyRound aria-hidden />}
          title={user.passwordHash ? t("portal.security.passwordSet") : t("portal.notSet")}
        >
          <ActionLink
            href="/account/password"
            label={user.passwordHash ? t("common.change") : t("common.add")}
            about={about}
          />
          {user.passwordHash && (
            <ActionLink
              href="/account/confirm?action=password"
              label={t("common.remove")}
              about={about}
              isDestructive
            />
          )}
        </Row>
      </ul>
    </Panel>
  );
}

async function PasskeysPanel() {
  const { self } = await requireSignIn();
  const { t, locale } = await hostedWording();
  const passkeys = await listPasskeys(self);
  const canAdd = supportsPasskeys(self.tenant);
  if (!canAdd && passkeys.length === 0) return null;
  const at = (date: Date) => ({ time: () => <LocalTime date={date} locale={locale} /> });
  return (
    <Panel
      title={t("portal.security.passkeys")}
      description={t("factors.passkey.hint")}
      action={canAdd && <ActionLink href="/mfa/enroll?type=passkey" label={t("enrol.titles.passkey")} />}
    >
      <ul>
        {passkeys.map(({ id, name, synced, createdAt, lastUsedAt }) => (
          <Row
            key={id}
            icon={<Fingerprint aria-hidden />}
            title={name}
            badge={synced && <Badge>{t("portal.security.synced")}</Badge>}
            facts={[
              t.rich("portal.added", at(createdAt)),
              lastUsedAt && t.rich("portal.lastUsed", at(lastUsedAt)),
            ]}
          >
            <ActionLink href={`/account/passkey?id=${id}`} label={t("portal.security.rename")} about={name} />
            <ActionLink
              href={`/account/confirm?action=passkey&id=${id}`}
              label={t("common.remove")}
              about={name}
              isDestructive
            />
          </Row>
        ))}
      </ul>
    </Panel>
  );
}

async function FactorsPanel() {
  const { self } = await requireSignIn();
  const { t } = await hostedWording();
  const {
    factors,
    passkeys,
    available,
    defaultFactor,
    recoveryCodesRemaining: count,
  } = await describeFactors(self);
  const active: Enrollable[] = [
    ...factors.map(({ type }) => type),
    ...(passkeys > 0 ? ["passkey" as const] : []),
  ];
  const shown = ([...FACTOR_TYPES, "passkey"] as const).filter(
    (type) => active.includes(type) || (type !== "passkey" && available.includes(type)),
  );

  return (
    <Panel title={t("mfa.title")} description={t("portal.security.factorsHint")}>
      <ul>
        {shown.map((type) => {
          const [Icon, about, isOn] = [FACTOR_ICONS[type], t(`factors.${type}.name`), active.includes(type)];
          const isFirst = type === defaultFactor;
          const badge = isOn && (
            <Badge tone="success">
              {isFirst && active.length > 1 ? t("portal.security.first") : t("portal.security.on")}
            </Badge>
          );
          return (
            <Row
              key={type}
              icon={<Icon aria-hidden />}
              title={about}
              badge={badge}
              facts={[t(`factors.${type}.hint`)]}
            >
              {!isOn && (
                <ActionLink href={`/mfa/enroll?type=${type}`} label={t("common.add")} about={about} />
              )}
              {isOn && !isFirst && (
                <ActionForm
                  action="/account/submit/default-factor"
                  fields={{ user: self.user.id, type }}
                  label={t("portal.security.makeFirst")}
                  about={about}
                />
              )}
              {isOn && type !== "passkey" && (
                <ActionLink
                  href={`/account/confirm?action=${type}`}
                  label={t("common.remove")}
                  about={about}
                  isDestructive
                />
              )}
            </Row>
          );
        })}
        {factors.length + passkeys > 0 && (
          <Row
            icon={<LifeBuoy aria-hidden />}
            title={t("portal.security.recoveryCodes")}
            badge={
              <Badge tone={count < 3 ? "warning" : "neutral"}>
                {t("portal.security.codesLeft", { count })}
              </Badge>
            }
            facts={[t("factors.recovery_code.hint")]}
          >
            <ActionLink
              href="/account/confirm?action=recoveryCodes"
              label={t("confirm.recoveryCodes.submit")}
            />
          </Row>
        )}
      </ul>
    </Panel>
  );
}
