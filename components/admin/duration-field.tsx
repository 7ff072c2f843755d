"use client";

import { MINUTE } from "@/lib/platform/clock";
import { Field, type FieldText } from "../ui/field";
import { type FormValues, useFieldError } from "./api-form";
import { durationInWords, splitDuration, UNITS } from "./duration";

/** Null if the field is empty. What is not a number goes as typed, for the server to refuse. */
export function secondsOf(values: FormValues, name: string): number | string | null {
  const amount = values.text(name).trim();
  if (!/^\d*\.?\d+$/.test(amount)) return amount || null;
  return Math.round(Number(amount) * Number(values.text(`${name}Unit`)));
}

/** An amount and its unit, for a field that the API has in seconds. */
export function DurationField({
  name,
  label,
  hint,
  seconds,
}: FieldText & { name: string; seconds: number | null }) {
  const initial = seconds === null ? undefined : splitDuration(seconds);
  // The server names its bounds in seconds, whatever unit is on show.
  const error = useFieldError(name)?.replace(/(?<=at (?:least|most) )\d+/, (bound) =>
    durationInWords(Number(bound)),
  );
  return (
    <Field label={label} hint={hint} error={error}>
      {(control) => (
        <div className="grid grid-cols-2 gap-2">
          <input
            {...control}
            name={name}
            inputMode="decimal"
            autoComplete="off"
            defaultValue={initial?.amount}
            className="input"
          />
          <select
            name={`${name}Unit`}
            aria-label={`${label}: unit`}
            defaultValue={initial ? UNITS[initial.unit] : MINUTE}
            className="input"
          >
            {Object.entries(UNITS).map(([unit, size]) => (
              <option key={unit} value={size}>
                {unit}s
              </option>
            ))}
          </select>
        </div>
      )}
    </Field>
  );
}
