"use client";

import { ArrowRight, Plus, X } from "lucide-react";
import { use, useRef, useState } from "react";
import type { ProviderView } from "@/lib/providers/schema";
import { FieldError } from "../../ui/field";
import { Errors, type FormValues } from "../api-form";
import { Options } from "../options";

type Name = "groupMappings" | "roleMappings";

export function mappingsIn({ all }: FormValues, name: Name) {
  const targets = all(`${name}.to`);
  return all(`${name}.from`).map((from, index) => ({ from, to: targets[index] }));
}

interface MappingRowsProps {
  name: Name;
  noun: "group" | "role";
  legend: string;
  hint: string;
  mappings: ProviderView[Name];
  /** Each name by its slug. */
  options: Record<string, string>;
}

export function MappingRows({ name, noun, legend, hint, mappings, options }: MappingRowsProps) {
  const [rows, setRows] = useState(mappings.map((mapping, key) => ({ ...mapping, key })));
  const nextKey = useRef(mappings.length);
  const errors = use(Errors);

  function add() {
    setRows([...rows, { from: "", to: "", key: nextKey.current++ }]);
  }

  return (
    <fieldset className="grid min-w-0 grid-cols-1 gap-2">
      <legend className="font-medium">{legend}</legend>
      <p className="mt-0.5 text-small text-muted">{hint}</p>
      {rows.map(({ from, to, key }, index) => {
        const row = `${noun} mapping ${index + 1}`;
        const [fromError, toError] = ["from", "to"].map((side) => errors[`${name}.${index}.${side}`]);
        const toMessage = toError && (to ? toError.message : `Choose a ${noun}.`);
        return (
          <div key={key} className="grid grid-cols-1 gap-1.5">
            <div className="grid grid-cols-[auto_minmax(0,1fr)_auto] items-center gap-2 sm:grid-cols-[minmax(0,3fr)_auto_minmax(0,2fr)_auto]">
              <input
                name={`${name}.from`}
                aria-label={`Provider’s group of ${row}`}
                aria-invalid={fromError && true}
                placeholder="Group at the provider"
                defaultValue={from}
                autoFocus={!from}
                autoComplete="off"
                spellCheck={false}
                className="input max-sm:col-span-full"
              />
              <ArrowRight aria-hidden className="size-4 text-muted" />
              <select
                name={`${name}.to`}
                aria-label={`Target of ${row}`}
                aria-invalid={toError && true}
                value={to}
                onChange={({ target }) => setRows(rows.with(index, { from, to: target.value, key }))}
                className="input"
              >
                {/* One that the reader may not list must not be dropped by saving. */}
                {!Object.hasOwn(options, to) && <option value={to}>{to || `Choose a ${noun}`}</option>}
                <Options options={options} />
              </select>
              <button
                type="button"
                aria-label={`Remove ${row}`}
                className="icon-button"
                onClick={() => setRows(rows.toSpliced(index, 1))}
              >
                <X aria-hidden />
              </button>
            </div>
            <FieldError>{fromError?.message ?? toMessage}</FieldError>
          </div>
        );
      })}
      <FieldError>{errors[name]?.message}</FieldError>
      {Object.keys(options).length === 0 ? (
        <p className="text-muted">There is no {noun} to map to yet.</p>
      ) : (
        <button type="button" className="button button-secondary w-fit" onClick={add}>
          <Plus aria-hidden />
          Add a {noun} mapping
        </button>
      )}
    </fieldset>
  );
}
