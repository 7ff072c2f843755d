import { KeyRound } from "lucide-react";
import { NewKeyDialog } from "@/components/admin/api-keys/new-key-dialog";
import { CodeChips } from "@/components/admin/code-chips";
import { ConfirmButton } from "@/components/admin/confirm-action";
import { RevealedSecret } from "@/components/admin/console-state";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { actionsColumn } from "@/components/admin/table";
import { Badge } from "@/components/ui/badge";
import { LocalTime } from "@/components/ui/local-time";
import { mayDo } from "@/lib/access/actor";
import { type ApiKeyView, listApiKeys } from "@/lib/access/api-keys";
import { apiChoices } from "@/lib/apis/manage";
import { clientNames } from "@/lib/clients/directory";
import { groupChoices } from "@/lib/groups/manage";
import { PageQuery } from "@/lib/platform/paging";
import { consoleContext, listQuery, roleNames, roleOptions } from "../console-context";

interface KeyNameProps {
  apiKey: ApiKeyView;
  roleName: string;
  /** Of clients and groups by id, and of APIs by identifier. */
  names: Record<string, string>;
}

function KeyName({ apiKey, roleName, names }: KeyNameProps) {
  const limits = apiKey.resources.map(({ type, id }) => names[id] ?? `${type} ${id}`).join(", ");
  return (
    <span className="grid grid-cols-1 gap-0.5">
      <span className="flex items-center gap-2">
        <span className="truncate font-medium">{apiKey.name}</span>
        {apiKey.status === "expired" && <Badge tone="warning">Expired</Badge>}
      </span>
      <code className="truncate text-xs text-muted">{apiKey.prefix}…</code>
      <span className="text-small text-muted lg:hidden">
        {roleName}
        {apiKey.expiresAt && (
          <>
            , until <LocalTime date={apiKey.expiresAt} />
          </>
        )}
      </span>
      {limits && <span className="text-small text-muted wrap-anywhere">Only for {limits}</span>}
      {apiKey.scopes.length > 0 && <CodeChips names={apiKey.scopes} />}
    </span>
  );
}

export default async function ApiKeysPage() {
  const { actor, query } = await consoleContext("api_keys:read");
  const mayWrite = mayDo(actor, "api_keys:write");
  const [roles, grantable, clients, apis] = await Promise.all([
    roleNames(actor),
    roleOptions(actor),
    clientNames(actor, { all: true }),
    apiChoices(actor),
  ]);
  const groups = Object.fromEntries((await groupChoices(actor)).map(({ id, name }) => [id, name]));
  const mayRevoke = ({ status, role }: ApiKeyView) => status !== "active" || Object.hasOwn(grantable, role);
  const names = {
    ...clients,
    ...groups,
    ...Object.fromEntries(apis.map(({ identifier, name }) => [identifier, name])),
  };
  const choices = { roles: grantable, clients, groups, apis };
  return (
    <>
      <PageHeader
        title="API keys"
        description="For scripts that call the admin API or your own APIs. Send one as a bearer token."
        action={mayWrite && <NewKeyDialog {...choices} />}
      />
      <RevealedSecret what="API key" />
      <List
        path="/admin/api-keys"
        noun="API keys"
        query={query}
        filters={[]}
        page={await listApiKeys(actor, listQuery(PageQuery, query))}
        unlinked
        columns={[
          {
            heading: "Key",
            cell: (key) => <KeyName apiKey={key} roleName={roles[key.role] ?? key.role} names={names} />,
          },
          { heading: "Role", wide: true, cell: ({ role }) => <Badge>{roles[role] ?? role}</Badge> },
          {
            heading: "Last used",
            wide: true,
            cell: ({ lastUsedAt }) => (lastUsedAt ? <LocalTime date={lastUsedAt} withTime /> : "Never"),
          },
          {
            heading: "Expires",
            wide: true,
            cell: ({ expiresAt }) => (expiresAt ? <LocalTime date={expiresAt} /> : "Never"),
          },
          ...actionsColumn<ApiKeyView>(
            mayWrite,
            (key) =>
              mayRevoke(key) && (
                <ConfirmButton
                  method="DELETE"
                  path={`/api-keys/${key.id}`}
                  label="Revoke"
                  item={key.name}
                  question={`Revoke ${key.name}?`}
                  consequence="Whatever uses this key is refused from now on. This cannot be undone."
                  success="API key revoked"
                />
              ),
          ),
        ]}
        empty={
          <EmptyState
            icon={<KeyRound />}
            title="No API keys yet"
            text="Create a key for each script, with the narrowest role that does its job."
          >
            {mayWrite && <NewKeyDialog {...choices} inEmptyList />}
          </EmptyState>
        }
      />
    </>
  );
}
