"use client";

import { DAY, fromNow } from "@/lib/platform/clock";
import type { FormValues } from "../api-form";
import { CreateDialog } from "../create-dialog";
import { durationOptions } from "../duration";
import { SelectField, TextField } from "../form-fields";

const EXPIRIES = { ...durationOptions("In", [30 * DAY, 90 * DAY, 365 * DAY]), never: "Never" };

function tokenBody({ text }: FormValues) {
  return {
    name: text("name"),
    expiresAt: text("expiresAt") === "never" ? null : fromNow(Number(text("expiresAt"))),
  };
}

export function NewTokenDialog({ inEmptyList }: { inEmptyList?: boolean }) {
  return (
    <CreateDialog
      firstStep={inEmptyList && "Create your first token"}
      title="New SCIM token"
      description="An API key that can provision users and groups over SCIM, and do nothing else in Portico."
      path="/api-keys/scim"
      toBody={tokenBody}
      submitLabel="Create token"
      success="Token created"
    >
      <TextField name="name" label="Name" hint="Say which directory will use it." required />
      <SelectField
        name="expiresAt"
        label="Expires"
        hint="From then on, people who leave are no longer deactivated, until the directory has a new token."
        options={EXPIRIES}
        defaultValue={365 * DAY}
      />
    </CreateDialog>
  );
}
