"use client";

import { useEffect, useState } from "react";
import type { z } from "zod";
import type { MergePlan } from "@/lib/directory/merge";
import { Notice } from "../../ui/notice";
import { counted } from "../figures";
import { FormDialog } from "../form-dialog";
import { TextField } from "../form-fields";
import { callAdmin, type Envelope } from "../use-admin-api";
import { UserPicker } from "../user-picker";
import { wordForMethod } from "./sign-in-words";
import { nameOf } from "./user-status";

type Plan = z.output<typeof MergePlan>;

interface SourceProps {
  userId: string;
  /** Each provider's name by its slug. */
  providers: Record<string, string>;
}

const FIELD_NAMES: Partial<Record<string, string>> = {
  name: "Display name",
  firstName: "First name",
  lastName: "Last name",
  username: "Username",
  picture: "Picture",
  locale: "Language",
  address: "Postal address",
  email: "Email address",
  phone: "Phone number",
};

function moved(
  { fields, groups, entitlements, consents, linkedAccounts }: Plan,
  providers: SourceProps["providers"],
) {
  const accounts = linkedAccounts.map((slug) => wordForMethod(slug, providers));
  return [
    ...fields.map((field) => FIELD_NAMES[field]),
    groups.length > 0 && `Groups: ${groups.join(", ")}`,
    entitlements.length > 0 && `Entitlements: ${entitlements.join(", ")}`,
    accounts.length > 0 && `Linked accounts: ${accounts.join(", ")}`,
    consents.length > 0 && `Consent for ${consents.join(", ")}`,
  ];
}

function dropped({ source, target, fields, lost }: Plan) {
  return [
    !fields.includes("email") && source.email,
    !fields.includes("phone") && source.phone,
    source.role !== target.role && source.role !== "member" && `The role ${source.role}`,
    lost.password && "Password",
    lost.factors > 0 && counted(lost.factors, "second factor"),
    lost.passkeys > 0 && counted(lost.passkeys, "passkey"),
    lost.sessions > 0 && counted(lost.sessions, "session"),
  ];
}

function Outcome({ title, entries }: { title: string; entries: (string | false | null | undefined)[] }) {
  const shown = entries.filter((entry) => typeof entry === "string");
  return (
    <div className="min-w-0 text-small wrap-anywhere">
      <h3 className="font-medium">{title}</h3>
      <ul aria-label={title} className="mt-1 grid gap-0.5 text-muted">
        {(shown.length > 0 ? shown : ["Nothing"]).map((entry) => (
          <li key={entry}>{entry}</li>
        ))}
      </ul>
    </div>
  );
}

function Preview({ userId, providers, targetUserId }: SourceProps & { targetUserId: string }) {
  const [answer, setAnswer] = useState<Envelope<Plan>>();
  useEffect(() => {
    const query = new URLSearchParams({ targetUserId });
    void callAdmin<Plan>("GET", `/users/${userId}/merge-preview?${query}`).then(setAnswer);
  }, [userId, targetUserId]);

  if (!answer) return <p className="text-small text-muted">Working out what would change…</p>;
  if (!answer.success) {
    const { fields, message } = answer.error;
    return <Notice tone="danger">{fields?.targetUserId?.message ?? message}</Notice>;
  }
  return (
    <div className="grid gap-4 rounded-xl bg-sunken p-4 sm:grid-cols-2">
      <Outcome title={`Moves to ${nameOf(answer.data.target)}`} entries={moved(answer.data, providers)} />
      <Outcome title="Is lost" entries={dropped(answer.data)} />
    </div>
  );
}

function TargetFields({ userId, providers }: SourceProps) {
  const [targetId, setTargetId] = useState<string>();
  return (
    <>
      <UserPicker
        name="targetUserId"
        label="Account to keep"
        except={userId}
        onPick={(user) => setTargetId(user?.id)}
      />
      <div aria-live="polite" className="empty:hidden">
        {targetId && <Preview key={targetId} userId={userId} providers={providers} targetUserId={targetId} />}
      </div>
    </>
  );
}

export function MergeDialog({ userId, providers, name }: SourceProps & { name: string }) {
  return (
    <FormDialog
      label="Merge"
      title={`Merge ${name} into another account`}
      description="The other account keeps its ID, role and credentials. This one is removed, which cannot be undone."
      method="POST"
      path={`/users/${userId}/merge`}
      toBody={({ text }) => ({ targetUserId: text("targetUserId"), reason: text("reason") })}
      submitLabel="Merge accounts"
      success="Accounts merged"
      next="/admin/users/:id"
      isDestructive
    >
      <TargetFields userId={userId} providers={providers} />
      <TextField name="reason" label="Reason" hint="Optional. It goes into the audit log." maxLength={500} />
    </FormDialog>
  );
}
