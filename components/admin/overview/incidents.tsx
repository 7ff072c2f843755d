import { TriangleAlert } from "lucide-react";
import Link from "next/link";
import { type Actor, mayDo } from "@/lib/access/actor";
import type { Incident } from "@/lib/audit/incidents";
import { clientNames } from "@/lib/clients/directory";
import { listIncidents } from "@/lib/overview/incidents";
import { findUser } from "@/lib/users/directory";
import { LocalTime } from "../../ui/local-time";
import { displayName } from "../../ui/person";
import { ActionButton } from "../action-button";
import { formatNumber } from "../figures";
import { PanelRow, RowPanel } from "../row-panel";

const SHOWN = 5;

const TITLES: Partial<Record<string, string>> = {
  refresh_token_replay: "A refresh token was used again",
  authorization_code_replay: "An authorization code was used again",
} satisfies Record<Incident["type"], string>;

async function userLink(actor: Actor, id: string | null) {
  const user = id && mayDo(actor, "users:read") && (await findUser(actor.tenant, id));
  if (!user) return null;
  return (
    <Link href={`/admin/users/${user.id}?tab=sessions`} prefetch={false} className="link underline">
      {displayName(user)}
    </Link>
  );
}

export async function OpenIncidents({ actor }: { actor: Actor }) {
  const { items, pagination } = await listIncidents(actor, { status: "open", page: 1, pageSize: SHOWN });
  if (items.length === 0) return null;
  const clients = await clientNames(actor);
  const users = await Promise.all(items.map(({ userId }) => userLink(actor, userId)));
  const extent =
    pagination.total > SHOWN ? ` These are the newest of ${formatNumber(pagination.total)}.` : "";
  return (
    <RowPanel
      title="Open incidents"
      description={`A credential may have been stolen. The tokens that came from it are already revoked.${extent}`}
    >
      {items.map(({ id, type, clientId, createdAt }, index) => (
        <PanelRow
          key={id}
          icon={<TriangleAlert className="text-warning-ink" />}
          title={TITLES[type] ?? type}
          facts={[
            users[index],
            clientId && clients[clientId],
            <LocalTime key="at" date={createdAt} withTime />,
          ]}
          action={
            mayDo(actor, "incidents:write") && (
              <ActionButton
                method="POST"
                path={`/incidents/${id}/acknowledge`}
                success="Incident acknowledged"
              >
                Acknowledge
              </ActionButton>
            )
          }
        />
      ))}
    </RowPanel>
  );
}
