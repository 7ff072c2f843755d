"use client";

import { Plus } from "lucide-react";
import { FormDialog } from "../form-dialog";
import { Choice, TextField } from "../form-fields";

export function NewThemeDialog({ isFirst }: { isFirst: boolean }) {
  return (
    <FormDialog
      label={
        <>
          <Plus aria-hidden />
          New theme
        </>
      }
      buttonClass="button button-primary"
      title="New theme"
      description="It starts with Portico’s look."
      method="POST"
      path="/themes"
      success="Theme created."
      next="/admin/themes/:id"
      submitLabel="Create theme"
      toBody={({ text, checked }) => ({ name: text("name"), isDefault: checked("isDefault") })}
    >
      <TextField name="name" label="Name" />
      <Choice name="isDefault" label="Use as the default" defaultChecked={isFirst} />
    </FormDialog>
  );
}

export function ThemeActions({ id, name }: { id: string; name: string }) {
  const call = { toBody: () => ({}), children: null };
  return (
    <div className="flex gap-2">
      <FormDialog
        {...call}
        label="Duplicate"
        submitLabel="Duplicate"
        title={`Duplicate ${name}?`}
        description="The copy has the theme as it was last saved."
        method="POST"
        path={`/themes/${id}/duplicate`}
        success="Theme duplicated."
        next="/admin/themes/:id"
      />
      <FormDialog
        {...call}
        label="Delete"
        submitLabel="Delete theme"
        buttonClass="button button-secondary text-danger-ink"
        isDestructive
        title={`Delete ${name}?`}
        description="This cannot be undone. A theme that a client uses cannot be deleted."
        method="DELETE"
        path={`/themes/${id}`}
        success="Theme deleted."
        next="/admin/themes"
      />
    </div>
  );
}
