"use client";

import { useState } from "react";
import { FieldError } from "../ui/field";
import { useFieldError } from "./api-form";
import { labelled } from "./options";

const SEARCHED_FROM = 7;

interface CheckListProps {
  name: string;
  legend: string;
  hint?: string;
  /** Each name by its value. */
  options: Record<string, string>;
  chosen?: string[];
}

/** Picks any number of things by name. A chosen one that the reader may not list stays, under its value. */
export function CheckList({ name, legend, hint, options, chosen = [] }: CheckListProps) {
  const [search, setSearch] = useState("");
  const unlisted = chosen.filter((value) => !Object.hasOwn(options, value));
  const entries = [...unlisted.map((value) => [value, value] as const), ...labelled(options)];
  const matches = (text: string) => text.toLowerCase().includes(search.trim().toLowerCase());
  return (
    <fieldset className="grid min-w-0 grid-cols-1 content-start gap-1.5">
      <legend className="mb-1.5 font-medium">{legend}</legend>
      {entries.length >= SEARCHED_FROM && (
        <input
          type="search"
          aria-label={`Search ${legend.toLowerCase()}`}
          placeholder="Search"
          className="input"
          onChange={(event) => setSearch(event.target.value)}
          // Enter would send the form.
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        />
      )}
      <div className="max-h-48 overflow-y-auto rounded-lg border p-1">
        {entries.map(([value, text]) => (
          // Hidden and not left out, so that a search drops nothing that is ticked.
          <label
            key={value}
            hidden={!matches(text)}
            className="flex cursor-pointer items-center gap-3 rounded-md px-2.5 py-1.5 hover:bg-canvas"
          >
            <input
              type="checkbox"
              name={name}
              value={value}
              defaultChecked={chosen.includes(value)}
              className="size-4 shrink-0 accent-accent"
            />
            <span className="truncate">{text}</span>
          </label>
        ))}
        {!entries.some(([, text]) => matches(text)) && (
          <p className="px-2.5 py-1.5 text-muted">{search ? "Nothing matches." : "None to pick."}</p>
        )}
      </div>
      <FieldError>{useFieldError(name)}</FieldError>
      {hint && <p className="text-small text-muted">{hint}</p>}
    </fieldset>
  );
}
