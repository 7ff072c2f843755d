import type { ApiKeyView } from "@/lib/access/api-keys";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { ConfirmButton } from "../confirm-action";
import { actionsColumn, Table } from "../table";

const lastUse = ({ lastUsedAt }: ApiKeyView) =>
  lastUsedAt ? <LocalTime date={lastUsedAt} withTime /> : "Never";
const expiry = ({ expiresAt }: ApiKeyView) => (expiresAt ? <LocalTime date={expiresAt} /> : "Never");

function TokenName({ token }: { token: ApiKeyView }) {
  return (
    <span className="grid grid-cols-1 gap-0.5">
      <span className="flex items-center gap-2">
        <span className="truncate font-medium">{token.name}</span>
        {token.status === "expired" && <Badge tone="warning">Expired</Badge>}
      </span>
      <code className="truncate text-xs text-muted">{token.prefix}…</code>
      <span className="text-small text-muted lg:hidden">
        Last used: {lastUse(token)}
        <br />
        Expires: {expiry(token)}
      </span>
    </span>
  );
}

export function TokenTable({ tokens, mayRevoke }: { tokens: ApiKeyView[]; mayRevoke: boolean }) {
  return (
    <Table
      items={tokens}
      columns={[
        { heading: "Token", cell: (token) => <TokenName token={token} /> },
        { heading: "Last used", wide: true, cell: lastUse },
        { heading: "Expires", wide: true, cell: expiry },
        ...actionsColumn<ApiKeyView>(mayRevoke, ({ id, name }) => (
          <ConfirmButton
            method="DELETE"
            path={`/api-keys/${id}`}
            label="Revoke"
            item={name}
            question={`Revoke ${name}?`}
            consequence="The directory that uses it is refused from now on. The users and groups that it made stay. This cannot be undone."
            success="Token revoked"
          />
        )),
      ]}
    />
  );
}
