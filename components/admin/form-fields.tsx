"use client";

import { type ComponentProps, useId } from "react";
import { Field, FieldError, type FieldText } from "../ui/field";
import { useFieldError } from "./api-form";
import { Options } from "./options";

// Each field has the name of its field in the admin API, by which it finds its error.
type FieldProps<Tag extends "input" | "textarea" | "select"> = FieldText &
  ComponentProps<Tag> & { name: string };

export function TextField({ label, hint, ...input }: FieldProps<"input">) {
  return (
    <Field label={label} hint={hint} error={useFieldError(input.name)}>
      {(control) => <input autoComplete="off" spellCheck={false} {...control} {...input} className="input" />}
    </Field>
  );
}

export function LinesField({ label, hint, ...textarea }: FieldProps<"textarea">) {
  return (
    <Field label={label} hint={hint} error={useFieldError(textarea.name)}>
      {(control) => (
        <textarea
          rows={2}
          spellCheck={false}
          {...control}
          {...textarea}
          className="input field-sizing-content min-h-16 font-mono sm:text-small"
        />
      )}
    </Field>
  );
}

export function SelectField({
  label,
  hint,
  options,
  ...select
}: FieldProps<"select"> & { options: Record<string, string> }) {
  return (
    <Field label={label} hint={hint} error={useFieldError(select.name)}>
      {(control) => (
        <select {...control} {...select} className="input">
          <Options options={options} />
        </select>
      )}
    </Field>
  );
}

/** A checkbox or radio button. One with a `value` is part of a `ChoiceGroup`, which shows the error. */
export function Choice({ label, hint, type = "checkbox", ...input }: FieldProps<"input">) {
  const id = useId();
  const error = useFieldError(input.name);
  return (
    <div className="flex gap-3">
      <input
        {...input}
        id={id}
        type={type}
        aria-describedby={hint ? `${id}-hint` : undefined}
        className="mt-0.5 size-4 shrink-0 accent-accent"
      />
      <div className="grid content-start gap-0.5">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {hint && (
          <p id={`${id}-hint`} className="text-small text-muted">
            {hint}
          </p>
        )}
        {input.value === undefined && <FieldError>{error}</FieldError>}
      </div>
    </div>
  );
}

export function ChoiceGroup({
  name,
  legend,
  children,
}: { name: string; legend: string } & ComponentProps<"fieldset">) {
  return (
    <fieldset className="grid min-w-0 gap-3">
      <legend className="mb-3 font-medium">{legend}</legend>
      {children}
      <FieldError>{useFieldError(name)}</FieldError>
    </fieldset>
  );
}
