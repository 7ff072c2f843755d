"use client";

import { Search } from "lucide-react";
import Form from "next/form";
import type { ReactNode } from "react";
import { Options } from "./options";

export interface Filter {
  name: string;
  label: string;
  /** The empty value stands for all. */
  options: Record<string, string>;
}

interface ListFiltersProps {
  path: string;
  tab?: string;
  noun: string;
  placeholder?: string;
  filters: Filter[];
  query: Partial<Record<string, string>>;
  /** Further fields. */
  children?: ReactNode;
}

/** A form by GET, so that the list's state is its address. */
export function ListFilters({ path, tab, noun, placeholder, filters, query, children }: ListFiltersProps) {
  return (
    <Form action={path} prefetch={false} role="search" className="flex flex-wrap gap-2.5">
      {tab && <input type="hidden" name="tab" value={tab} />}
      <div className="relative min-w-full flex-1 sm:min-w-56">
        <Search aria-hidden className="pointer-events-none absolute top-2.5 left-3 size-4 text-muted" />
        <input
          type="search"
          name="search"
          aria-label={`Search ${noun}`}
          placeholder={placeholder ?? `Search ${noun}`}
          maxLength={200}
          defaultValue={query.search}
          className="input pl-9"
        />
      </div>
      {filters.map(({ name, label, options }) => (
        <select
          key={name}
          name={name}
          aria-label={label}
          defaultValue={query[name] ?? ""}
          onChange={(event) => event.currentTarget.form?.requestSubmit()}
          className="input w-auto min-w-2/5 flex-1 sm:max-w-48 sm:min-w-0 sm:flex-none"
        >
          <Options options={options} />
        </select>
      ))}
      <button className="button button-secondary max-sm:hidden">Search</button>
      {children}
    </Form>
  );
}
