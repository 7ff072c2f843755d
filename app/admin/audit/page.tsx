import { Download } from "lucide-react";
import { AuditEntries } from "@/components/admin/audit/audit-entries";
import { AuditFilters } from "@/components/admin/audit/audit-filters";
import { Paging } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { Notice } from "@/components/ui/notice";
import { mayDo } from "@/lib/access/actor";
import { MAX_EXPORTED } from "@/lib/audit-log/export";
import { latestCursor } from "@/lib/audit-log/feed";
import { MAX_NAMED } from "@/lib/audit-log/filter";
import { AuditFilter, AuditQuery } from "@/lib/audit-log/schema";
import { searchAuditLog } from "@/lib/audit-log/search";
import { consoleContext, listQuery } from "../console-context";

const PAGE_SIZE = 30;

export default async function AuditPage() {
  const { actor, query } = await consoleContext("audit:read");
  const { q, search = q, ...others } = listQuery(AuditFilter, query);
  const filter = Object.fromEntries(
    Object.entries({ search, ...others }).flatMap(([name, value]) => (value ? [[name, value]] : [])),
  ) as Record<string, string>;
  const address = new URLSearchParams(filter).toString();
  // Before the list, so that nothing falls between the two.
  const cursor = await latestCursor(actor);
  const page = await searchAuditLog(
    actor,
    listQuery(AuditQuery, { ...filter, page: query.page, pageSize: PAGE_SIZE }),
  );
  const { totalIsCapped, searchIsPartial } = page.meta;
  const names = page.items.flatMap((entry) => Object.entries(entry.names));
  const isFirstPage = page.pagination.page === 1;

  return (
    <>
      <PageHeader
        title="Audit log"
        description="Every sign-in and every change."
        action={
          <div className="flex gap-2.5">
            {["csv", "json"].map((format) => (
              <a
                key={format}
                href={`/api/admin/audit/export?format=${format}&${address}`}
                download
                className="button button-secondary"
              >
                <Download aria-hidden />
                Export {format.toUpperCase()}
              </a>
            ))}
          </div>
        }
      />
      <div key={`${address} ${page.pagination.page}`} className="grid grid-cols-1 gap-4">
        <AuditFilters
          filter={filter}
          names={Object.fromEntries(names.map(([key, name]) => [key.replace(/^\w+:/, ""), name]))}
        />
        <Notice tone="info">
          {searchIsPartial &&
            `More than ${MAX_NAMED} names match, so some were left out. Type more of the name.`}
        </Notice>
        <AuditEntries
          key={cursor}
          entries={page.items}
          filter={address}
          cursor={isFirstPage ? cursor : undefined}
          mayReadRules={mayDo(actor, "access_rules:read")}
        >
          {page.items.length > 0 && (
            <Paging page={page} isCapped={totalIsCapped} hrefOf={(number) => `?${address}&page=${number}`} />
          )}
        </AuditEntries>
        {page.pagination.total > MAX_EXPORTED && (
          <p className="text-small text-muted">
            An export holds the newest {MAX_EXPORTED.toLocaleString("en")} that match. For more, narrow the
            dates, or pull by cursor through the API.
          </p>
        )}
      </div>
    </>
  );
}
