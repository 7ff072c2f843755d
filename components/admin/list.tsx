import { SearchX } from "lucide-react";
import Link from "next/link";
import type { ComponentProps, ReactNode } from "react";
import type { Page } from "@/lib/platform/paging";
import { EmptyState, EmptyRows } from "./empty-state";
import { type Filter, ListFilters } from "./list-filters";
import { type Column, Table } from "./table";

interface ListProps<Item> {
  path: string;
  /** Set if the list is on one tab of its page. */
  tab?: string;
  noun: string;
  query: Partial<Record<string, string>>;
  filters: Filter[];
  page: Page<Item>;
  /** The first one links to the item's page. */
  columns: Column<Item>[];
  /** Set if the items have no page of their own. */
  unlinked?: boolean;
  /** What to do first, shown while there is nothing at all. */
  empty?: ReactNode;
}

export function List<Item extends { id: string }>({
  path,
  tab,
  noun,
  query,
  filters,
  page,
  columns,
  unlinked,
  empty,
}: ListProps<Item>) {
  const state = ["search", "pageSize", ...filters.map(({ name }) => name)].flatMap((name) =>
    query[name] ? [[name, query[name]]] : [],
  );
  if (empty && page.pagination.total === 0 && state.length === 0) return empty;

  const place = tab ? [["tab", tab]] : [];
  return (
    <div className="grid grid-cols-1 gap-4">
      <ListFilters key={state.join()} path={path} tab={tab} noun={noun} filters={filters} query={query} />
      {page.items.length === 0 ? (
        <EmptyState
          icon={<SearchX />}
          title={`No ${noun} match`}
          text="Try another search, or fewer filters."
          link={{ href: tab ? `${path}?tab=${tab}` : path, label: `Show all ${noun}` }}
        />
      ) : (
        <Table items={page.items} columns={columns} linkPath={unlinked ? undefined : path}>
          <Paging
            page={page}
            hrefOf={(number) =>
              `${path}?${new URLSearchParams([...place, ...state, ["page", String(number)]])}`
            }
          />
        </Table>
      )}
    </div>
  );
}

export function Paging({
  page: { items, pagination },
  isCapped,
  hrefOf,
}: {
  page: Page<unknown>;
  /** Set if the count stopped before the end. */
  isCapped?: boolean;
  hrefOf: (page: number) => string;
}) {
  const { page, pageSize, total, totalPages } = pagination;
  const skipped = (page - 1) * pageSize;
  return (
    <nav aria-label="Pages" className="flex min-h-13 items-center gap-2 border-t px-4 py-2 sm:px-5">
      <p className="flex-1 text-small text-muted">
        {skipped + 1}–{skipped + items.length} of {total.toLocaleString("en")}
        {isCapped && " or more"}
      </p>
      {page > 1 && (
        <Link href={hrefOf(page - 1)} className="button button-secondary">
          Previous
        </Link>
      )}
      {page < totalPages && (
        <Link href={hrefOf(page + 1)} className="button button-secondary">
          Next
        </Link>
      )}
    </nav>
  );
}

/** A paged list whose rows are no table. */
export function PagedRows({
  label,
  children,
  ...paging
}: { label: string; children: ReactNode } & ComponentProps<typeof Paging>) {
  return (
    <section aria-label={label} className="panel overflow-hidden">
      <ul className="-mt-px">{children}</ul>
      {paging.page.items.length > 0 ? (
        <Paging {...paging} />
      ) : paging.page.pagination.total > 0 ? (
        <EmptyRows
          title="Nothing on this page"
          text="The list is shorter than that."
          link={{ href: paging.hrefOf(1), label: "Go to the first page" }}
        />
      ) : (
        <EmptyRows title={`No ${label.toLowerCase()} match`} text="Try another filter." />
      )}
    </section>
  );
}
