"use client";

import { type ReactNode, useId, useRef, useState } from "react";
import { useHydrated } from "../ui/use-hydrated";
import { ApiForm, type ApiFormProps } from "./api-form";
import { ROW_BUTTON } from "./table";

interface FormDialogProps extends Omit<ApiFormProps, "cancelHref" | "onCancel"> {
  /** Of the button that opens it. */
  label: ReactNode;
  /** In a list: the name of the row's item, which tells its button from the others. */
  item?: string;
  buttonClass?: string;
  title: string;
  description?: string;
}

/** A button that opens a short form. The form exists only while it is open, so it starts afresh each time. */
export function FormDialog({
  label,
  item,
  buttonClass = item ? ROW_BUTTON : "button button-secondary",
  title,
  description,
  onSuccess,
  ...form
}: FormDialogProps) {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const [isOpen, setOpen] = useState(false);
  const close = () => dialog.current?.close();
  return (
    <>
      <button type="button" disabled={!useHydrated()} className={buttonClass} onClick={() => setOpen(true)}>
        {label}
        {item && <span className="sr-only"> {item}</span>}
      </button>
      {isOpen && (
        <dialog
          ref={(element) => {
            dialog.current = element;
            if (element && !element.open) element.showModal();
          }}
          aria-labelledby={id}
          onClose={() => setOpen(false)}
          className="m-auto w-lg grid-cols-1 gap-5 rounded-2xl border bg-surface p-6 text-left whitespace-normal text-ink shadow-card backdrop:bg-black/50 open:grid"
        >
          <div>
            <h2 id={id} className="text-base font-semibold wrap-anywhere">
              {title}
            </h2>
            {description && <p className="mt-2 leading-relaxed text-muted">{description}</p>}
          </div>
          <ApiForm
            {...form}
            onCancel={close}
            onSuccess={(data) => {
              setOpen(false);
              close();
              onSuccess?.(data);
            }}
          />
        </dialog>
      )}
    </>
  );
}
