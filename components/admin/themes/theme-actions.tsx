"use client";

import { ActionButton } from "../action-button";
import { ConfirmButton } from "../confirm-action";
import { CreateDialog } from "../create-dialog";
import { Choice, TextField } from "../form-fields";

export function NewThemeDialog({ isFirst, inEmptyList }: { isFirst: boolean; inEmptyList?: boolean }) {
  return (
    <CreateDialog
      firstStep={inEmptyList && "Create your first theme"}
      title="New theme"
      description="It starts with Portico’s look."
      path="/themes"
      success="Theme created."
      next="/admin/themes/:id"
      submitLabel="Create theme"
      toBody={({ text, checked }) => ({ name: text("name"), isDefault: checked("isDefault") })}
    >
      <TextField name="name" label="Name" />
      <Choice name="isDefault" label="Use as the default" defaultChecked={isFirst} />
    </CreateDialog>
  );
}

export function ThemeActions({ id, name }: { id: string; name: string }) {
  return (
    <div className="flex gap-2">
      <ActionButton
        method="POST"
        path={`/themes/${id}/duplicate`}
        success="Theme duplicated."
        next="/admin/themes/:id"
      >
        Duplicate
      </ActionButton>
      <ConfirmButton
        label="Delete"
        question={`Delete ${name}?`}
        consequence="This cannot be undone. A theme that a client uses cannot be deleted."
        method="DELETE"
        path={`/themes/${id}`}
        success="Theme deleted."
        next="/admin/themes"
      />
    </div>
  );
}
