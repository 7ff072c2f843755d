"use client";

import { CopyValue } from "../../ui/copy-button";
import { FieldError } from "../../ui/field";
import { useFieldError } from "../api-form";
import { Choice } from "../form-fields";
import { Facts } from "../page-parts";

export function CallbackUrl({ url }: { url: string }) {
  return <Facts facts={{ "Callback URL": <CopyValue value={url} what="callback URL" /> }} />;
}

export function JustInTimeChoice({ isOn }: { isOn: boolean }) {
  return (
    <Choice
      name="jitProvisioning"
      label="Create accounts just in time"
      hint="A newcomer gets an account at the first sign-in, unless sign-up is closed. Without this, people need an account or an invitation."
      defaultChecked={isOn}
    />
  );
}

/** Appears once the API has refused a change that could hand linked accounts to strangers. */
export function KeepLinkedAccounts() {
  if (!useFieldError("keepLinkedAccounts")) return null;
  return (
    <div className="grid gap-3 rounded-lg border border-danger-ink p-4">
      <FieldError>
        People are linked to this provider. After this change, whoever has the same ID there gets their
        account. If the IDs differ, add another provider instead.
      </FieldError>
      <Choice
        name="keepLinkedAccounts"
        value="yes"
        label="The IDs are the same, so keep the linked accounts"
        autoFocus
      />
    </div>
  );
}
