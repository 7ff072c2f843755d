import { AtSign, Clock, Mail, Phone as PhoneIcon } from "lucide-react";
import { ActionForm, ActionLink, Panel, Row } from "@/components/account/panel";
import { HostedForm, TextInput } from "@/components/hosted/form";
import { Badge } from "@/components/ui/badge";
import { Field } from "@/components/ui/field";
import { pendingEmail } from "@/lib/account/email-change";
import { LANGUAGE_NAMES } from "@/lib/i18n/messages";
import { canSend } from "@/lib/messages/channels";
import { aliasesOf } from "@/lib/users/aliases";
import { hostedWording } from "../../page-context";
import { requireSignIn } from "../../require-sign-in";
import { PortalPage } from "../portal-page";

export default function ProfilePage() {
  return (
    <PortalPage page="profile">
      <Details />
      <Addresses />
    </PortalPage>
  );
}

async function Details() {
  const { tenant, user } = (await requireSignIn()).self;
  const { t, typed, errorFor } = await hostedWording();
  // An admin may have set a regional tag, or a language that the pages do not have.
  const ownTag =
    user.locale && !Object.hasOwn(LANGUAGE_NAMES, user.locale) ? { [user.locale]: user.locale } : {};
  const languages = { "": t("portal.profile.browserLanguage"), ...LANGUAGE_NAMES, ...ownTag };
  return (
    <Panel title={t("portal.profile.details")}>
      <div className="border-t p-5">
        <HostedForm action="/account/submit/profile" hidden={{ user: user.id }}>
          <div className="grid gap-4 sm:grid-cols-2">
            <TextInput
              name="name"
              label={t("setup.name")}
              autoComplete="name"
              defaultValue={typed.name ?? user.name ?? ""}
              error={errorFor("name")}
            />
            {tenant.settings.usernameMode !== "off" && (
              <TextInput
                name="username"
                label={t("common.username")}
                autoComplete="nickname"
                autoCapitalize="none"
                spellCheck={false}
                defaultValue={typed.username ?? user.username ?? ""}
                error={errorFor("username")}
              />
            )}
            <Field label={t("portal.profile.language")}>
              {(control) => (
                <select
                  {...control}
                  name="locale"
                  defaultValue={typed.locale ?? user.locale ?? ""}
                  className="input"
                >
                  {Object.entries(languages).map(([tag, name]) => (
                    <option key={tag} value={tag} lang={tag || undefined}>
                      {name}
                    </option>
                  ))}
                </select>
              )}
            </Field>
          </div>
          <button className="button button-primary justify-self-end">{t("common.save")}</button>
        </HostedForm>
      </div>
    </Panel>
  );
}

async function Addresses() {
  const { self } = await requireSignIn();
  const { tenant, user } = self;
  const { t } = await hostedWording();
  const [hasMail, hasSms] = [canSend(tenant, "email"), canSend(tenant, "sms")];
  const [email, phone] = [t("common.email"), t("common.phone")];
  const pending = await pendingEmail(self);
  const state = (isVerified: boolean) => (
    <Badge tone={isVerified ? "success" : "warning"}>
      {isVerified ? t("portal.profile.verified") : t("portal.profile.unverified")}
    </Badge>
  );
  return (
    <Panel title={t("portal.profile.addresses")} description={t("portal.profile.addressesHint")}>
      <ul>
        <Row
          icon={<Mail aria-hidden />}
          title={user.email ?? t("portal.notSet")}
          badge={user.email && state(user.emailVerified)}
          facts={[email]}
        >
          {hasMail && user.email && !user.emailVerified && (
            <ActionForm
              action="/verify/send"
              fields={{ email: user.email, returnTo: "/account/profile" }}
              label={t("portal.profile.verify")}
              about={email}
            />
          )}
          {hasMail && (
            <ActionLink
              href="/account/email"
              label={user.email ? t("common.change") : t("common.add")}
              about={email}
            />
          )}
        </Row>
        {(await aliasesOf(user.id)).map((alias) => (
          <Row
            key={alias}
            icon={<AtSign aria-hidden />}
            title={alias}
            badge={state(true)}
            facts={[t("portal.profile.alias")]}
          >
            <ActionForm
              action="/account/submit/remove-alias"
              fields={{ user: user.id, email: alias }}
              label={t("common.remove")}
              about={alias}
              isDestructive
            />
          </Row>
        ))}
        {pending && (
          <Row icon={<Clock aria-hidden />} title={pending} facts={[t("portal.profile.pending")]}>
            <ActionForm
              action="/account/submit/resend-email"
              fields={{ user: user.id, newEmail: pending }}
              label={t("sent.again")}
            />
            <ActionForm
              action="/account/submit/cancel-email"
              fields={{ user: user.id }}
              label={t("common.cancel")}
              about={pending}
            />
          </Row>
        )}
        {(hasSms || user.phone) && (
          <Row
            icon={<PhoneIcon aria-hidden />}
            title={user.phone ?? t("portal.notSet")}
            badge={user.phone && state(user.phoneVerified)}
            facts={[phone]}
          >
            {hasSms && (
              <ActionLink
                href="/account/phone"
                label={
                  !user.phone
                    ? t("common.add")
                    : user.phoneVerified
                      ? t("common.change")
                      : t("portal.profile.verify")
                }
                about={phone}
              />
            )}
            {user.phone && user.email && (
              <ActionLink
                href="/account/confirm?action=phone"
                label={t("common.remove")}
                about={phone}
                isDestructive
              />
            )}
          </Row>
        )}
      </ul>
    </Panel>
  );
}
