import { CircleCheck } from "lucide-react";
import type { z } from "zod";
import type { ClientFailureView } from "@/lib/clients/failures";
import type { Page } from "@/lib/platform/paging";
import { curlApostrophes } from "../../ui/apostrophes";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { EmptyState } from "../empty-state";
import { Paging } from "../list";
import { Table } from "../table";

type Failure = z.output<typeof ClientFailureView>;

function Refusal({ reason, code, description, path, requestId, createdAt }: Failure) {
  return (
    <div className="grid grid-cols-1 gap-1 wrap-anywhere">
      <p className="flex flex-wrap items-center gap-2">
        <code className="font-medium">{reason}</code>
        <Badge tone="warning">{code}</Badge>
      </p>
      <p>{curlApostrophes(description)}</p>
      <p className="flex flex-wrap gap-x-4 text-small text-muted">
        <span className="lg:hidden">
          <LocalTime date={createdAt} withTime />
        </span>
        <span>{path}</span>
        {requestId && <span>Request {requestId}</span>}
      </p>
    </div>
  );
}

export function ClientFailures({ page }: { page: Page<Failure> }) {
  if (page.items.length === 0) {
    return (
      <EmptyState
        icon={<CircleCheck />}
        title="No failed requests"
        text="When Portico refuses a request from this client, the reason stays here for a week."
      />
    );
  }
  return (
    <>
      <p className="text-muted">
        Each starts with its private reason. The app was told only the error and the sentence below it.
      </p>
      <Table
        items={page.items}
        columns={[
          { heading: "Reason", cell: Refusal },
          { heading: "From", wide: true, cell: ({ ipAddress }) => ipAddress },
          { heading: "Time", wide: true, cell: ({ createdAt }) => <LocalTime date={createdAt} withTime /> },
        ]}
      >
        <Paging page={page} hrefOf={(number) => `?tab=failures&page=${number}`} />
      </Table>
    </>
  );
}
