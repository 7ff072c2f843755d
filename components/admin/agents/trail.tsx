import { Footprints } from "lucide-react";
import Link from "next/link";
import type { Exchange } from "@/lib/audit-log/delegation-trail";
import type { Page } from "@/lib/platform/paging";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { EmptyState } from "../empty-state";
import { PagedRows } from "../list";
import { refusalInWords } from "./refusal-words";

function Row({ exchange: { at, person, reason, app, chain, apis, scopes } }: { exchange: Exchange }) {
  // A token that was handed on is an agent's, which the chain names already.
  const path = app && !chain.includes(app) ? [app, ...chain] : chain;
  return (
    <li className="grid grid-cols-1 gap-1.5 border-t px-4 py-3.5 wrap-anywhere sm:px-5">
      <p className="flex flex-wrap items-center gap-x-2.5 gap-y-1">
        <Badge tone={reason ? "danger" : "success"}>{reason ? "Refused" : "Granted"}</Badge>
        {person?.name ? (
          <Link href={`/admin/users/${person.id}`} prefetch={false} className="font-medium hover:underline">
            {person.name}
          </Link>
        ) : (
          <span className="font-medium">{person?.id ?? "Unknown person"}</span>
        )}
        <span className="text-small text-muted sm:ml-auto">
          <LocalTime date={at} withTime />
        </span>
      </p>
      {reason && <p>{refusalInWords(reason)}</p>}
      {apis.length + scopes.length > 0 && (
        <p className="flex flex-wrap items-center gap-2">
          {apis.join(", ")}
          {scopes.map((scope) => (
            <code key={scope} className="rounded-md bg-sunken px-1.5 py-0.5 text-xs">
              {scope}
            </code>
          ))}
        </p>
      )}
      {path.length > 0 && <p className="text-small text-muted">Through {path.join(" → ")}</p>}
    </li>
  );
}

export function Trail({ page }: { page: Page<Exchange> }) {
  if (page.pagination.total === 0) {
    return (
      <EmptyState
        icon={<Footprints />}
        title="No exchanges yet"
        text="Each time this agent asks to act for someone, you see here what it got, or why it was refused."
      />
    );
  }
  return (
    <PagedRows label="Delegation trail" page={page} hrefOf={(number) => `?tab=trail&page=${number}`}>
      {page.items.map((exchange) => (
        <Row key={exchange.id} exchange={exchange} />
      ))}
    </PagedRows>
  );
}
