"use client";

import type { MemberView } from "@/lib/groups/schema";
import { displayName } from "../../ui/person";
import { CreateDialog } from "../create-dialog";
import { FormDialog } from "../form-dialog";
import { SelectField, TextField } from "../form-fields";
import { UserPicker } from "../user-picker";

interface InGroup {
  groupId: string;
  roles: Record<string, string>;
}

/** Someone who may not list users names the person by their address. */
export function AddMemberDialog({
  groupId,
  roles,
  mayListUsers,
  inEmptyList,
}: InGroup & { mayListUsers: boolean; inEmptyList?: boolean }) {
  const naming = mayListUsers ? "userId" : "email";
  return (
    <CreateDialog
      firstStep={inEmptyList && "Add your first member"}
      title="Add member"
      path={`/groups/${groupId}/members`}
      // Someone who is there already is not demoted by the default.
      toBody={({ text }) => ({
        [naming]: text(naming),
        role: text("role") === "member" ? undefined : text("role"),
      })}
      submitLabel="Add to group"
      success="Member added"
    >
      {mayListUsers ? (
        <UserPicker name="userId" label="Person" />
      ) : (
        <TextField name="email" label="Email address or username" required />
      )}
      <SelectField name="role" label="Role" options={roles} defaultValue="member" />
    </CreateDialog>
  );
}

export function MemberRoleDialog({ groupId, roles, member }: InGroup & { member: MemberView }) {
  const name = displayName(member);
  return (
    <FormDialog
      label="Edit"
      item={name}
      title={`Change the role of ${name}`}
      method="POST"
      path={`/groups/${groupId}/members`}
      toBody={({ text }) => ({ userId: member.id, role: text("role") })}
      submitLabel="Change role"
      success="Role changed"
    >
      <SelectField name="role" label="Role" options={roles} defaultValue={member.role} />
    </FormDialog>
  );
}
