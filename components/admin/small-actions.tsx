"use client";

import type { ReactNode } from "react";
import { FieldError } from "../ui/field";
import { useHydrated } from "../ui/use-hydrated";
import { FormDialog } from "./form-dialog";
import { type AdminCall, useAdminApi } from "./use-admin-api";

/** For a change that harms nothing, and so need not ask first. */
export function ActionButton({ children, ...call }: AdminCall & { children: ReactNode }) {
  const { submit, pending, failure } = useAdminApi(call);
  const isHydrated = useHydrated();
  return (
    <div className="grid justify-items-end gap-1.5">
      <button disabled={pending || !isHydrated} className="button button-secondary" onClick={() => submit()}>
        {children}
      </button>
      <FieldError>{failure?.message}</FieldError>
    </div>
  );
}

interface AskingButtonProps extends AdminCall {
  label: string;
  /** What it acts on, so that a screen reader can tell one row's button from the next. */
  subject: string;
  /** Shown in place of the label. */
  icon?: ReactNode;
  question: string;
  consequence: string;
}

/** A button in a row of a list, which asks before it acts. */
export function AskingButton({ label, subject, icon, question, consequence, ...call }: AskingButtonProps) {
  return (
    <FormDialog
      {...call}
      label={
        <>
          <span aria-hidden title={icon ? label : undefined}>
            {icon ?? label}
          </span>
          <span className="sr-only">{`${label}: ${subject}`}</span>
        </>
      }
      buttonClass={icon ? "icon-button" : undefined}
      title={question}
      description={consequence}
      submitLabel={label}
      isDestructive={call.method === "DELETE"}
      toBody={() => ({})}
    >
      {null}
    </FormDialog>
  );
}
