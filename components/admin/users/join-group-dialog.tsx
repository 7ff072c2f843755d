"use client";

import { useState } from "react";
import { FormDialog } from "../form-dialog";
import { SelectField } from "../form-fields";

/** Those that every group has. A group's own roles are given on its page. */
export const COMMON_GROUP_ROLES = { member: "Member", manager: "Manager" };

/** `groups` has the name of each group that they could join, by its id. */
export function JoinGroupDialog({ userId, groups }: { userId: string; groups: Record<string, string> }) {
  const [chosen, setChosen] = useState("");
  const groupId = chosen in groups ? chosen : Object.keys(groups)[0];
  return (
    <FormDialog
      label="Add to a group"
      title="Add to a group"
      method="POST"
      path={`/groups/${groupId}/members`}
      toBody={({ text }) => ({ userId, role: text("role") })}
      submitLabel="Add"
      success="Added to the group"
    >
      <SelectField
        name="group"
        label="Group"
        options={groups}
        value={groupId}
        onChange={(event) => setChosen(event.target.value)}
      />
      <SelectField name="role" label="Role in the group" options={COMMON_GROUP_ROLES} />
    </FormDialog>
  );
}
