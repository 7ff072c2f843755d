import { TriangleAlert } from "lucide-react";
import Link from "next/link";
import { type Actor, mayDo } from "@/lib/access/actor";
import { type IncidentView, listIncidents } from "@/lib/audit-log/incidents";
import { curlApostrophes } from "../ui/apostrophes";
import { LocalTime } from "../ui/local-time";
import { ActionButton } from "./action-button";
import { formatNumber } from "./figures";
import { PanelRow, RowPanel } from "./row-panel";

const SHOWN_ON_OVERVIEW = 3;

export function IncidentRow({ actor, incident }: { actor: Actor; incident: IncidentView }) {
  const { id, title, advice, userId, userName, clientName, createdAt, acknowledgedAt } = incident;
  const person = userId && userName && (
    <Link href={`/admin/audit?userId=${userId}`} prefetch={false} className="link underline">
      {userName}
    </Link>
  );
  const acknowledge = mayDo(actor, "incidents:write") && (
    <ActionButton method="POST" path={`/incidents/${id}/acknowledge`} success="Incident acknowledged">
      Acknowledge
    </ActionButton>
  );
  const acknowledged = acknowledgedAt && (
    <p className="text-small text-muted">
      Acknowledged <LocalTime date={acknowledgedAt} withTime />
    </p>
  );
  return (
    <PanelRow
      icon={<TriangleAlert className={acknowledgedAt ? undefined : "text-warning-ink"} />}
      title={title}
      text={curlApostrophes(advice)}
      facts={[person, clientName, <LocalTime key="at" date={createdAt} withTime />]}
      action={acknowledged ?? acknowledge}
    />
  );
}

export async function OpenIncidents({ actor }: { actor: Actor }) {
  const query = { status: "open", page: 1, pageSize: SHOWN_ON_OVERVIEW } as const;
  const { items, pagination } = await listIncidents(actor, query);
  if (items.length === 0) return null;
  const seeAll = (
    <Link href="/admin/incidents" prefetch={false} className="link">
      See all {formatNumber(pagination.total)}
    </Link>
  );
  return (
    <RowPanel title="Open incidents" action={pagination.total > items.length && seeAll}>
      {items.map((incident) => (
        <IncidentRow key={incident.id} actor={actor} incident={incident} />
      ))}
    </RowPanel>
  );
}
