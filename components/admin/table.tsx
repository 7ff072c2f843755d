import Link from "next/link";
import type { ReactNode } from "react";
import { Avatar } from "../ui/avatar";

export const ROW_BUTTON = "button button-secondary min-h-8 px-2.5 py-1 text-small";

export interface Column<Item> {
  heading: string;
  cell: (item: Item) => ReactNode;
  /** Left out on a narrow screen. */
  wide?: boolean;
  /** Only a screen reader needs the heading. */
  headingHidden?: boolean;
}

/** The last column, with each row's buttons. There is none for someone who may not use them. */
export function actionsColumn<Item>(isOffered: boolean, buttons: (item: Item) => ReactNode): Column<Item>[] {
  const cell = (item: Item) => <div className="flex justify-end gap-2 text-ink">{buttons(item)}</div>;
  return isOffered ? [{ heading: "Actions", headingHidden: true, cell }] : [];
}

interface TableProps<Item> {
  items: Item[];
  columns: Column<Item>[];
  /** The first column links to the item's page below this path. */
  linkPath?: string;
  /** A footer. */
  children?: ReactNode;
}

export function Table<Item extends { id: string }>({ items, columns, linkPath, children }: TableProps<Item>) {
  const cellClasses = (column: Column<Item>, index: number) =>
    `pr-4 sm:px-5 ${index === 0 ? "pl-4" : ""} ${column.wide ? "max-lg:hidden" : ""}`;
  return (
    <div className="panel relative overflow-hidden">
      <table className="w-full text-left">
        <thead className="text-xs text-muted">
          <tr>
            {columns.map((column, index) => (
              <th
                key={column.heading}
                scope="col"
                className={`py-2.5 font-medium whitespace-nowrap ${cellClasses(column, index)}`}
              >
                <span className={column.headingHidden ? "sr-only" : undefined}>{column.heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((item) => (
            <tr key={item.id} className="relative border-t hover:bg-canvas">
              {columns.map((column, index) => (
                <td
                  key={column.heading}
                  className={`py-3 ${cellClasses(column, index)} ${index === 0 ? "w-full max-w-0" : "whitespace-nowrap text-muted"}`}
                >
                  {index === 0 && linkPath ? (
                    <Link
                      href={`${linkPath}/${encodeURIComponent(item.id)}`}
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
      {children}
    </div>
  );
}

/** The first cell of a row that is about a thing, as `Person` is for a person. */
export function ItemName({ name, detail, icon }: { name: string; detail: ReactNode; icon?: ReactNode }) {
  return (
    <span className="flex items-center gap-3">
      <Avatar name={name} icon={icon} square />
      <span className="grid min-w-0">
        <span className="truncate font-medium">{name}</span>
        <span className="truncate text-small text-muted [&_code]:text-xs">{detail}</span>
      </span>
    </span>
  );
}
