import { Send } from "lucide-react";
import Link from "next/link";
import type { DeliveryView } from "@/lib/deliveries/history";
import { fromNow, MINUTE } from "@/lib/platform/clock";
import type { Page } from "@/lib/platform/paging";
import { curlApostrophes } from "../ui/apostrophes";
import { Badge } from "../ui/badge";
import { LocalTime } from "../ui/local-time";
import { ActionButton } from "./action-button";
import { AutoRefresh } from "./auto-refresh";
import { CodeBlock, DisclosureRow, RowFacts } from "./disclosure-row";
import { EmptyState } from "./empty-state";
import { PagedRows } from "./list";

type Attempt = DeliveryView["history"][number];

const STATUSES = {
  pending: { label: "Pending", tone: "warning" },
  delivered: { label: "Delivered", tone: "success" },
  failed: { label: "Failed", tone: "danger" },
} as const;

function answerOf({ statusCode, error }: Pick<Attempt, "statusCode" | "error">): string {
  if (statusCode === null) return curlApostrophes(error ?? "");
  return `HTTP ${statusCode}${statusCode >= 300 && statusCode < 400 ? ", and redirects are not followed" : ""}`;
}

function Attempts({ history }: { history: Attempt[] }) {
  if (history.length === 0) return null;
  return (
    <ol aria-label="Attempts" className="divide-y rounded-lg border">
      {history.map((attempt, index) => (
        <li key={index} className="grid grid-cols-1 gap-2 px-3 py-2.5">
          <p className="flex flex-wrap justify-between gap-x-4 wrap-anywhere">
            <span className="font-medium">{answerOf(attempt)}</span>
            <span className="text-muted">
              {attempt.durationMs.toLocaleString("en")} ms ·{" "}
              <LocalTime date={attempt.createdAt} withTime withSeconds />
            </span>
          </p>
          {attempt.response && <CodeBlock>{attempt.response}</CodeBlock>}
        </li>
      ))}
    </ol>
  );
}

function DeliveryRow({ delivery, path }: { delivery: DeliveryView; path: string | undefined }) {
  const { id, eventId, eventType, status, attempts, nextRetryAt, createdAt, body, history } = delivery;
  const { label, tone } = STATUSES[status];
  const tried = `${attempts} ${attempts === 1 ? "attempt" : "attempts"} · ${answerOf(delivery)}`;
  const title = (
    <>
      <code>{eventType}</code>
      <Badge tone={tone}>{label}</Badge>
    </>
  );
  return (
    <DisclosureRow title={title} text={attempts > 0 ? tried : "Not tried"} time={createdAt}>
      <div className="flex flex-wrap items-start justify-between gap-3">
        <RowFacts
          facts={{
            "Event ID": <code className="text-xs">{eventId}</code>,
            "Next attempt": nextRetryAt && <LocalTime date={nextRetryAt} withTime withSeconds />,
          }}
        />
        {path && (
          <ActionButton method="POST" path={`${path}/${id}/replay`} success="Queued to be sent again">
            Replay
          </ActionButton>
        )}
      </div>
      {body && <CodeBlock>{JSON.stringify(JSON.parse(body), null, 2)}</CodeBlock>}
      <Attempts history={history} />
    </DisclosureRow>
  );
}

interface DeliveriesProps {
  page: Page<DeliveryView>;
  tab: string;
  status: DeliveryView["status"] | undefined;
  /** Where they are in the admin API, for someone who may replay them. */
  replayPath: string | undefined;
  /** What to do first. */
  emptyText: string;
}

/** Of a webhook, or of a client's back-channel logout. */
export function Deliveries({ page, tab, status, replayPath, emptyText }: DeliveriesProps) {
  if (page.pagination.total === 0 && !status)
    return <EmptyState icon={<Send />} title="Nothing sent yet" text={emptyText} />;
  const hrefOf = (wanted = "") => `?tab=${tab}${wanted && `&status=${wanted}`}`;
  const isAboutToChange = page.items.some(({ nextRetryAt }) => nextRetryAt && nextRetryAt < fromNow(MINUTE));
  return (
    <>
      {isAboutToChange && <AutoRefresh />}
      <nav aria-label="Status" className="flex flex-wrap gap-1">
        {[["", { label: "All" }] as const, ...Object.entries(STATUSES)].map(([name, { label }]) => (
          <Link
            key={name}
            href={hrefOf(name)}
            prefetch={false}
            aria-current={name === (status ?? "") ? "true" : undefined}
            className="nav-link py-1.5"
          >
            {label}
          </Link>
        ))}
      </nav>
      <PagedRows label="Deliveries" page={page} hrefOf={(number) => `${hrefOf(status)}&page=${number}`}>
        {page.items.map((delivery) => (
          <DeliveryRow key={delivery.id} delivery={delivery} path={replayPath} />
        ))}
      </PagedRows>
    </>
  );
}
