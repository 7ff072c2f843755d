"use client";

import { Plus, X } from "lucide-react";
import { type ComponentProps, Fragment, type ReactNode, use, useId, useRef, useState } from "react";
import { FieldError } from "../../ui/field";
import { useHydrated } from "../../ui/use-hydrated";
import { Errors, type FormValues, useFieldError } from "../api-form";

/** The path of each row of a list, such as `scopes.0`. */
export function rowsIn({ all }: FormValues, name: string): string[] {
  return all(name).map((_, index) => `${name}.${index}`);
}

interface Row<Item> {
  /** Undefined in a row that was just added. */
  item: Item | undefined;
  path: string;
  /** Such as "scope 2". */
  label: string;
  removeButton: ReactNode;
}

interface RowsProps<Item> {
  /** The list's path in the admin API. */
  name: string;
  noun: string;
  /** The label of the row that this list is part of. */
  within?: string;
  items: Item[];
  /** Shown above the rows, if there are any. */
  headings?: ReactNode;
  children: (row: Row<Item>) => ReactNode;
}

/** A list in a form, to which rows are added and from which they are removed. */
export function Rows<Item>({ name, noun, within, items, headings, children }: RowsProps<Item>) {
  const [rows, setRows] = useState<{ key: number; item?: Item }[]>(items.map((item, key) => ({ item, key })));
  const nextKey = useRef(items.length);
  const addButton = useRef<HTMLButtonElement>(null);
  const hydrated = useHydrated();
  const errors = use(Errors);
  // Errors name rows by position, so after a removal they would mark the wrong ones.
  const [outdated, setOutdated] = useState<object>();

  function remove(index: number) {
    setRows(rows.toSpliced(index, 1));
    setOutdated(errors);
    addButton.current?.focus();
  }

  return (
    <div className="grid grid-cols-1 gap-4 sm:gap-2.5">
      {rows.length > 0 && headings}
      <Errors value={errors === outdated ? {} : errors}>
        {rows.map(({ key, item }, index) => {
          const label = `${noun} ${index + 1}${within ? ` of ${within}` : ""}`;
          const removeButton = (
            <button
              type="button"
              aria-label={`Remove ${label}`}
              disabled={!hydrated}
              className="icon-button mt-0.5 in-data-read-only:hidden"
              onClick={() => remove(index)}
            >
              <X aria-hidden />
            </button>
          );
          return (
            <Fragment key={key}>
              <input type="hidden" name={name} />
              {children({ item, path: `${name}.${index}`, label, removeButton })}
            </Fragment>
          );
        })}
      </Errors>
      <FieldError>{errors[name]?.message}</FieldError>
      {rows.length === 0 && <p className="hidden text-muted in-data-read-only:block">No {noun}s.</p>}
      <button
        ref={addButton}
        type="button"
        disabled={!hydrated}
        className="button button-secondary w-fit in-data-read-only:hidden"
        onClick={() => setRows([...rows, { key: nextKey.current++ }])}
      >
        <Plus aria-hidden />
        Add a {noun}
        {within && <span className="sr-only"> to {within}</span>}
      </button>
    </div>
  );
}

/** A text input in a row. Its column's heading stands in for a visible label. */
export function Cell({
  label,
  isCode,
  ...input
}: ComponentProps<"input"> & { name: string; label: string; isCode?: boolean }) {
  const id = useId();
  const error = useFieldError(input.name);
  return (
    <div className="grid min-w-0 content-start gap-1.5">
      <input
        {...input}
        aria-label={label}
        aria-invalid={error ? true : undefined}
        aria-describedby={error && id}
        autoComplete="off"
        spellCheck={!isCode}
        className={`input ${isCode ? "font-mono sm:text-small" : ""}`}
      />
      <FieldError id={id}>{error}</FieldError>
    </div>
  );
}

const PAIR = "grid min-w-0 flex-1 grid-cols-1 gap-2 sm:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]";

/** Two cells, side by side where there is room, and the row's controls after them. */
export function CellPair({ children, controls }: { children: ReactNode; controls: ReactNode }) {
  return (
    <div className="flex items-start gap-2">
      <div className={PAIR}>{children}</div>
      {controls}
    </div>
  );
}

/** `className` leaves the room that the rows' controls take. */
export function PairHeadings({ first, second, className }: Record<"first" | "second" | "className", string>) {
  return (
    <div aria-hidden className={`-mb-1 font-medium max-sm:hidden ${PAIR} ${className}`}>
      <span>{first}</span>
      <span>{second}</span>
    </div>
  );
}
