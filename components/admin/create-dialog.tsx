"use client";

import { Plus } from "lucide-react";
import type { ComponentProps } from "react";
import { FormDialog } from "./form-dialog";

/** A page's main button, which opens the form of the same title. */
export function CreateDialog(props: Omit<ComponentProps<typeof FormDialog>, "label" | "method">) {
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
