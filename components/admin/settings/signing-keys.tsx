import type { z } from "zod";
import type { SigningKeyView } from "@/lib/oauth/keys/manage";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { ConfirmButton } from "../confirm-action";
import { actionsColumn, Table } from "../table";

type SigningKey = z.output<typeof SigningKeyView>;

const STATUSES = {
  upcoming: <Badge tone="accent">Upcoming</Badge>,
  signing: <Badge tone="success">Signing</Badge>,
  retiring: <Badge>Retiring</Badge>,
};

function KeyName({ algorithm, status, kid }: SigningKey) {
  return (
    <span className="grid grid-cols-1 gap-1">
      <span className="flex items-center gap-2 font-medium">
        {algorithm} {STATUSES[status]}
      </span>
      <code className="truncate text-xs text-muted">{kid}</code>
    </span>
  );
}

export function SigningKeys({ keys, mayWrite }: { keys: SigningKey[]; mayWrite: boolean }) {
  return (
    <Table
      items={keys}
      columns={[
        { heading: "Key", cell: KeyName },
        {
          heading: "Signs from",
          wide: true,
          cell: ({ signsFrom }) => <LocalTime date={signsFrom} withTime />,
        },
        {
          heading: "Published until",
          wide: true,
          cell: ({ publishedUntil }) =>
            publishedUntil ? <LocalTime date={publishedUntil} withTime /> : "No end yet",
        },
        ...actionsColumn<SigningKey>(
          mayWrite,
          ({ kid, status }) =>
            status === "retiring" && (
              <ConfirmButton
                method="DELETE"
                path={`/signing-keys/${encodeURIComponent(kid)}`}
                label="Withdraw"
                item={kid}
                question="Withdraw this key?"
                consequence="The tokens that it signed stop working. Do this only if the key may have leaked."
                success="Key withdrawn"
              />
            ),
        ),
      ]}
    />
  );
}
