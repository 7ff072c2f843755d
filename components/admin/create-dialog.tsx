"use client";

import { Plus } from "lucide-react";
import type { ComponentProps } from "react";
import { FormDialog } from "./form-dialog";

interface CreateDialogProps extends Omit<ComponentProps<typeof FormDialog>, "label" | "method"> {
  /** Set in an empty list, whose button has these words and leaves the accent to the page's own. */
  firstStep?: string | false | undefined;
}

/** A page's main button, which opens the form of the same title. */
export function CreateDialog({ firstStep, ...props }: CreateDialogProps) {
  if (firstStep) return <FormDialog {...props} method="POST" label={firstStep} />;
  return (
    <FormDialog
      {...props}
      method="POST"
      buttonClass="button button-primary"
      label={
        <>
          <Plus aria-hidden />
          {props.title}
        </>
      }
    />
  );
}
