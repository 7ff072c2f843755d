"use client";

import * as Dialog from "@radix-ui/react-alert-dialog";
import { useState } from "react";
import { Notice } from "../ui/notice";
import { type AdminCall, useAdminApi } from "./use-admin-api";

interface ConfirmActionProps extends AdminCall {
  label: string;
  question: string;
  consequence: string;
  body?: object;
}

/** A row with a button that asks before it acts. */
export function ConfirmAction({ label, question, consequence, body, ...call }: ConfirmActionProps) {
  const [open, setOpen] = useState(false);
  const { submit, pending, failure, clearFailure } = useAdminApi(call);
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
      <p className="min-w-48 flex-1 text-muted">{consequence}</p>
      <Dialog.Root
        open={open}
        onOpenChange={(isOpen) => {
          clearFailure();
          setOpen(isOpen);
        }}
      >
        <Dialog.Trigger
          className={`button button-secondary ${call.method === "DELETE" ? "text-danger-ink" : ""}`}
        >
          {label}
        </Dialog.Trigger>
        <Dialog.Portal>
          {/* Radix's own overlay injects a style sheet, which the Content-Security-Policy forbids. */}
          <div className="fixed inset-0 z-40 flex items-center justify-center bg-black/50 p-4">
            <Dialog.Content className="grid w-full max-w-md gap-3 rounded-2xl border bg-surface p-6 shadow-card">
              <Dialog.Title className="text-base font-semibold wrap-anywhere">{question}</Dialog.Title>
              <Dialog.Description className="leading-relaxed text-muted">{consequence}</Dialog.Description>
              <Notice tone="danger">{failure?.message}</Notice>
              <div className="mt-2 flex justify-end gap-3">
                <Dialog.Cancel className="button button-secondary">Cancel</Dialog.Cancel>
                <button
                  disabled={pending}
                  className="button button-danger"
                  onClick={() => submit(body, () => setOpen(false))}
                >
                  {label}
                </button>
              </div>
            </Dialog.Content>
          </div>
        </Dialog.Portal>
      </Dialog.Root>
    </div>
  );
}
