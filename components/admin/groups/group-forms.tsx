"use client";

import type { GroupView } from "@/lib/groups/schema";
import { ApiForm } from "../api-form";
import { CreateDialog } from "../create-dialog";
import { Choice, LinesField, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";

export function NewGroupDialog({ inEmptyList }: { inEmptyList?: boolean }) {
  return (
    <CreateDialog
      firstStep={inEmptyList && "Create your first group"}
      title="New group"
      description="Apps know a group by its slug and its type, so neither can be changed later."
      path="/groups"
      toBody={({ text }) => ({
        name: text("name"),
        slug: text("slug").trim() || undefined,
        type: text("type").trim() || undefined,
      })}
      submitLabel="Create group"
      success="Group created"
      next="/admin/groups/:id"
    >
      <TextField name="name" label="Name" required />
      <Columns>
        <TextField name="slug" label="Slug" hint="Optional. Made from the name." />
        <TextField name="type" label="Type" placeholder="group" hint="Such as team or organization." />
      </Columns>
    </CreateDialog>
  );
}

export function GroupSettingsForm({ group }: { group: GroupView }) {
  return (
    <ApiForm
      method="PUT"
      path={`/groups/${group.id}`}
      toBody={({ text, checked, split }) => ({
        name: text("name"),
        description: text("description"),
        requireMfa: checked("requireMfa"),
        entitlements: split("entitlements", /\s+/),
      })}
      submitLabel="Save changes"
      success="Changes saved"
    >
      <Section title="Group" description="Its slug and type stay as they are.">
        <TextField name="name" label="Name" defaultValue={group.name} required />
        <TextField name="description" label="Description" defaultValue={group.description ?? ""} />
      </Section>
      <Section title="Every member" description="These apply to all members, in any role.">
        <Choice
          name="requireMfa"
          label="Require a second factor"
          hint="Members without one must add one before they go on."
          defaultChecked={group.requireMfa}
        />
        <LinesField
          name="entitlements"
          label="Entitlements"
          hint="One on each line. An app that asks for the entitlements scope finds them in its tokens."
          defaultValue={group.entitlements.join("\n")}
        />
      </Section>
    </ApiForm>
  );
}
