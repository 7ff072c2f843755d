"use client";

import type { GroupRole, GroupView } from "@/lib/groups/schema";
import type { FormValues } from "../api-form";
import { CreateDialog } from "../create-dialog";
import { FormDialog } from "../form-dialog";
import { Choice, ChoiceGroup, LinesField, TextField } from "../form-fields";

/** The permissions that Portico itself acts on. */
const TASKS = {
  "members:read": "See the members",
  "members:manage": "Add and remove members",
  "roles:manage": "Change the group’s roles",
};

function permissionsIn({ all, split }: FormValues): string[] {
  // The typed ones go first, so that an error's entry number is its line.
  return [...split("permissions", /[\s,]+/), ...all("tasks")];
}

function PermissionFields({ type, held = [] }: { type: string; held?: string[] }) {
  const tasks = Object.entries(TASKS).map(([task, label]) => ({ value: `${type}:${task}`, label }));
  return (
    <>
      <LinesField
        name="permissions"
        label="Permissions in your app"
        placeholder={`${type}:invoices:read`}
        hint={
          <>
            One on each line, as <code>{type}:resource:action</code>. A final <code>*</code> stands for the
            rest.
          </>
        }
        defaultValue={held.filter((name) => !tasks.some(({ value }) => value === name)).join("\n")}
      />
      <ChoiceGroup name="tasks" legend="Running the group">
        {tasks.map((task) => (
          <Choice key={task.value} name="tasks" {...task} defaultChecked={held.includes(task.value)} />
        ))}
      </ChoiceGroup>
    </>
  );
}

export function NewGroupRoleDialog({ group }: { group: GroupView }) {
  return (
    <CreateDialog
      title="New role"
      path={`/groups/${group.id}/roles`}
      toBody={(values) => ({ key: values.text("key"), permissions: permissionsIn(values) })}
      submitLabel="Create role"
      success="Role saved"
    >
      <TextField
        name="key"
        label="Key"
        hint="Such as billing. It replaces a role that has the same key."
        required
      />
      <PermissionFields type={group.type} />
    </CreateDialog>
  );
}

export function EditGroupRoleDialog({ group, role }: { group: GroupView; role: GroupRole }) {
  return (
    <FormDialog
      label="Edit"
      item={role.key}
      title={`Edit the role ${role.key}`}
      method="POST"
      path={`/groups/${group.id}/roles`}
      toBody={(values) => ({ key: role.key, permissions: permissionsIn(values) })}
      submitLabel="Save role"
      success="Role saved"
    >
      <PermissionFields type={group.type} held={role.permissions} />
    </FormDialog>
  );
}
