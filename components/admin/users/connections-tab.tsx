import { AppWindow, AtSign } from "lucide-react";
import type { Actor } from "@/lib/access/actor";
import { getUserConnections } from "@/lib/directory/linked-accounts";
import type { ProviderGrantView } from "@/lib/provider-tokens/grants";
import { providerChoices } from "@/lib/providers/client-choice";
import type { LinkedAccountView } from "@/lib/providers/identities";
import type { ManagedUser } from "@/lib/users/schema";
import { LocalTime } from "../../ui/local-time";
import { ProviderMark } from "../../ui/provider-mark";
import { ConfirmButton } from "../confirm-action";
import { PanelRow, RowPanel } from "../row-panel";
import { nameOf } from "./user-status";

interface RowProps {
  user: ManagedUser;
  mayRemove: boolean;
}

function AccountRow({
  user,
  mayRemove,
  account: { provider, name, type, label, subject, createdAt, lastUsedAt },
  iconUrl,
}: RowProps & { account: LinkedAccountView; iconUrl: string | null }) {
  return (
    <PanelRow
      icon={<ProviderMark type={type} iconUrl={iconUrl} />}
      title={name}
      facts={[
        label ?? subject,
        <span key="used">
          Last used <LocalTime date={lastUsedAt} withTime />
        </span>,
        <span key="since">
          Since <LocalTime date={createdAt} />
        </span>,
      ]}
      action={
        mayRemove && (
          <ConfirmButton
            method="DELETE"
            path={`/users/${user.id}/linked-accounts/${provider}`}
            label="Unlink"
            item={name}
            question={`Unlink ${name} from ${nameOf(user)}?`}
            consequence="The sessions that it opened end, and apps lose their access to it. If it is their only way in, they may be locked out."
            success="Account unlinked"
          />
        )
      }
    />
  );
}

function GrantRow({
  user,
  mayRemove,
  grant: { id, clientName, providerName, scopes, createdAt },
}: RowProps & { grant: ProviderGrantView }) {
  return (
    <PanelRow
      icon={<AppWindow />}
      title={`${clientName} can use ${providerName}`}
      facts={[
        scopes.join(", "),
        <span key="since">
          Since <LocalTime date={createdAt} />
        </span>,
      ]}
      action={
        mayRemove && (
          <ConfirmButton
            method="DELETE"
            path={`/users/${user.id}/provider-grants/${id}`}
            label="Revoke"
            item={`${providerName} for ${clientName}`}
            question={`End ${clientName}’s access to ${providerName}?`}
            consequence="The app gets no more tokens for this account until they connect it again."
            success="Access revoked"
          />
        )
      }
    />
  );
}

export async function ConnectionsTab({ actor, ...row }: RowProps & { actor: Actor }) {
  const [{ linkedAccounts, emailAliases, providerGrants }, providers] = await Promise.all([
    getUserConnections(actor, row.user.id),
    providerChoices(actor),
  ]);
  const iconOf = (provider: string) => providers.find(({ slug }) => slug === provider)?.iconUrl ?? null;
  return (
    <>
      <RowPanel
        title="Linked accounts"
        description="The accounts elsewhere with which they can sign in."
        empty={{
          title: "No linked accounts yet",
          text: "An account appears here once they sign in with a provider, or link one in their portal.",
        }}
      >
        {linkedAccounts.map((account) => (
          <AccountRow key={account.provider} {...row} account={account} iconUrl={iconOf(account.provider)} />
        ))}
      </RowPanel>
      {providerGrants.length > 0 && (
        <RowPanel title="Provider grants" description="The apps that get tokens for their linked accounts.">
          {providerGrants.map((grant) => (
            <GrantRow key={grant.id} {...row} grant={grant} />
          ))}
        </RowPanel>
      )}
      {emailAliases.length > 0 && (
        <RowPanel
          title="Address aliases"
          description="Further addresses that a provider or an invitation has verified. Apps get them in the emails claim."
        >
          {emailAliases.map((email) => (
            <PanelRow key={email} icon={<AtSign />} title={email} facts={[]} />
          ))}
        </RowPanel>
      )}
    </>
  );
}
