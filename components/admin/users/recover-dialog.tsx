"use client";

import { useState } from "react";
import type { ManagedUser } from "@/lib/users/schema";
import type { FormValues } from "../api-form";
import { FormDialog } from "../form-dialog";
import { SelectField, TextField } from "../form-fields";
import { nameOf } from "./user-status";

const ADDRESS_KINDS = { email: "Email address", phoneNumber: "Phone number" };
type AddressKind = keyof typeof ADDRESS_KINDS;

const recoveryBody = ({ text }: FormValues) => ({ [text("kind")]: text(text("kind")) });

function AddressFields({ user }: { user: ManagedUser }) {
  const [kind, setKind] = useState<AddressKind>(user.phone && !user.email ? "phoneNumber" : "email");
  return (
    <>
      <SelectField
        name="kind"
        label="Reach them by"
        options={ADDRESS_KINDS}
        value={kind}
        onChange={(event) => setKind(event.target.value as AddressKind)}
      />
      <TextField
        key={kind}
        name={kind}
        label={ADDRESS_KINDS[kind]}
        defaultValue={(kind === "email" ? user.email : user.phone) ?? ""}
        hint="It becomes their only address. If Portico cannot send to it, you get the link to pass on."
      />
    </>
  );
}

export function RecoverDialog({ user }: { user: ManagedUser }) {
  return (
    <FormDialog
      label="Recover account"
      title={`Recover the account of ${nameOf(user)}?`}
      description="Their password, second factors, passkeys and sessions are removed, and they get a link to set a new password. Make sure first that you are dealing with them."
      method="POST"
      path={`/users/${user.id}/recover`}
      toBody={recoveryBody}
      submitLabel="Recover account"
      success="Recovery started"
      isDestructive
    >
      <AddressFields user={user} />
    </FormDialog>
  );
}
