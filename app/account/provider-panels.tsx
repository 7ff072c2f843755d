import { hostedWording } from "@/app/page-context";
import { requireSignIn } from "@/app/require-sign-in";
import { ActionForm, ActionLink, Panel, Row } from "@/components/account/panel";
import { LocalTime } from "@/components/ui/local-time";
import { ProviderMark } from "@/components/ui/provider-mark";
import { providerGrantsOf } from "@/lib/provider-tokens/grants";
import { linkedAccountsOf, WALLET } from "@/lib/providers/identities";
import { isUsable, offersWallet, providersOf } from "@/lib/providers/provider";
import { SOLANA } from "@/lib/sessions/assurance";

export async function LinkedAccountsPanel() {
  const { tenant, user } = (await requireSignIn()).self;
  const { t, locale } = await hostedWording();
  const [linked, all] = [await linkedAccountsOf(user.id), await providersOf(tenant)];
  const isNew = (key: string) => !linked.some(({ provider }) => provider === key);
  const linkable = all.filter((provider) => isUsable(provider) && isNew(provider.slug));
  const takesWallet = offersWallet(tenant) && isNew(SOLANA);
  if (linked.length + linkable.length === 0 && !takesWallet) return null;

  const [link, notLinked] = [t("portal.security.link"), [t("portal.security.notLinked")]];
  return (
    <Panel title={t("portal.security.linked")} description={t("portal.security.linkedHint")}>
      <ul>
        {linked.map(({ provider, name, type, label, subject, lastUsedAt }) => (
          <Row
            key={provider}
            icon={<ProviderMark type={type} iconUrl={all.find(({ slug }) => slug === provider)?.iconUrl} />}
            title={name}
            facts={[
              label ?? subject,
              t.rich("portal.lastUsed", { time: () => <LocalTime date={lastUsedAt} locale={locale} /> }),
            ]}
          >
            <ActionLink
              href={`/account/confirm?action=provider&id=${provider}`}
              label={t("portal.security.unlink")}
              about={name}
              isDestructive
            />
          </Row>
        ))}
        {linkable.map(({ slug, name, type, iconUrl }) => (
          <Row
            key={slug}
            icon={<ProviderMark type={type} iconUrl={iconUrl} />}
            title={name}
            facts={notLinked}
          >
            <ActionForm
              action="/account/submit/link-provider"
              fields={{ user: user.id, provider: slug }}
              label={link}
              about={name}
            />
          </Row>
        ))}
        {takesWallet && (
          <Row icon={<ProviderMark type={SOLANA} />} title={WALLET.name} facts={notLinked}>
            <ActionLink href="/account/wallet" label={link} about={WALLET.name} />
          </Row>
        )}
      </ul>
    </Panel>
  );
}

export async function ProviderGrantsPanel() {
  const { tenant, user } = (await requireSignIn()).self;
  const { t } = await hostedWording();
  const [grants, providers] = [await providerGrantsOf(user.id), await providersOf(tenant)];
  if (grants.length === 0) return null;
  return (
    <Panel title={t("portal.privacy.providerGrants")} description={t("portal.privacy.providerGrantsHint")}>
      <ul>
        {grants.map(({ id, clientName, provider, providerName, scopes }) => {
          const { type = "oidc", iconUrl } = providers.find(({ slug }) => slug === provider) ?? {};
          const title = t("portal.privacy.providerGrant", { app: clientName, provider: providerName });
          return (
            <Row key={id} icon={<ProviderMark type={type} iconUrl={iconUrl} />} title={title} facts={scopes}>
              <ActionForm
                action="/account/submit/revoke-provider-grant"
                fields={{ user: user.id, id }}
                label={t("portal.privacy.revoke")}
                about={title}
                isDestructive
              />
            </Row>
          );
        })}
      </ul>
    </Panel>
  );
}
