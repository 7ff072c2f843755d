import { SearchX } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Page } from "@/lib/platform/paging";
import { type Filter, ListFilters } from "./list-filters";

interface Column<Item> {
  heading: string;
  cell: (item: Item) => ReactNode;
  /** Left out on a narrow screen. */
  wide?: boolean;
}

interface ListProps<Item> {
  path: string;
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

  const cellClasses = (column: Column<Item>) => `px-4 sm:px-5 ${column.wide ? "max-lg:hidden" : ""}`;
  return (
    <div className="grid grid-cols-1 gap-4">
      <ListFilters key={state.join()} path={path} noun={noun} filters={filters} query={query} />
      {page.items.length === 0 ? (
        <EmptyState
          icon={<SearchX />}
          title={`No ${noun} match`}
          text="Try another search, or fewer filters."
        >
          <Link href={path} className="button button-secondary">
            Show all {noun}
          </Link>
        </EmptyState>
      ) : (
        <div className="panel overflow-hidden">
          <table className="w-full text-left">
            <thead className="text-xs text-muted">
              <tr>
                {columns.map((column) => (
                  <th
                    key={column.heading}
                    scope="col"
                    className={`py-2.5 font-medium whitespace-nowrap ${cellClasses(column)}`}
                  >
                    {column.heading}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {page.items.map((item) => (
                <tr key={item.id} className="relative border-t hover:bg-canvas">
                  {columns.map((column, index) => (
                    <td
                      key={column.heading}
                      className={`py-3 ${cellClasses(column)} ${index === 0 ? "w-full max-w-0" : "whitespace-nowrap text-muted"}`}
                    >
                      {index === 0 && !unlinked ? (
                        <Link
                          href={`${path}/${encodeURIComponent(item.id)}`}
                          prefetch={false}
                          className="block rounded-sm after:absolute after:inset-0"
                        >
                          {column.cell(item)}
                        </Link>
                      ) : (
                        column.cell(item)
                      )}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
          <Paging
            page={page}
            hrefOf={(number) => `${path}?${new URLSearchParams([...state, ["page", String(number)]])}`}
          />
        </div>
      )}
    </div>
  );
}

function Paging({
  page: { items, pagination },
  hrefOf,
}: {
  page: Page<unknown>;
  hrefOf: (page: number) => string;
}) {
  const { page, pageSize, total, totalPages } = pagination;
  const skipped = (page - 1) * pageSize;
  return (
    <nav aria-label="Pages" className="flex min-h-13 items-center gap-2 border-t px-4 py-2 sm:px-5">
      <p className="flex-1 text-[13px] text-muted">
        {skipped + 1}–{skipped + items.length} of {total.toLocaleString("en")}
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

export function EmptyState({
  icon,
  title,
  text,
  children,
}: {
  icon: ReactNode;
  title: string;
  text: string;
  children: ReactNode;
}) {
  return (
    <div className="panel flex flex-col items-center px-6 py-16 text-center">
      <span
        aria-hidden
        className="flex size-12 items-center justify-center rounded-xl bg-accent-soft text-accent-ink"
      >
        {icon}
      </span>
      <h2 className="mt-4 text-base font-semibold">{title}</h2>
      <p className="mt-1 mb-6 max-w-sm leading-relaxed text-muted">{text}</p>
      {children}
    </div>
  );
}
