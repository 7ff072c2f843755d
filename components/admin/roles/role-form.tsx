"use client";

import type { RoleView } from "@/lib/access/manage-roles";
import { ApiForm, type FormValues } from "../api-form";
import { Choice, TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { PermissionPicker } from "./permission-picker";

const CREATE = {
  method: "POST",
  path: "/roles",
  submitLabel: "Create role",
  success: "Role created",
  next: "/admin/roles/:id",
  cancelHref: "/admin/roles",
} as const;
const SAVE = { method: "PUT", submitLabel: "Save changes", success: "Changes saved" } as const;

/** Without a `role`, it makes one. `held` are the reader's own permissions. */
export function RoleForm({ role, held }: { role?: RoleView; held: readonly string[] }) {
  const isBuiltIn = role?.builtIn ?? false;
  const toBody = ({ text, all, checked }: FormValues) => ({
    requireMfa: checked("requireMfa"),
    ...(!isBuiltIn && {
      name: text("name"),
      description: text("description"),
      permissions: all("permissions"),
    }),
    ...(!role && { key: text("key").trim() || undefined }),
  });
  return (
    <ApiForm {...(role ? { ...SAVE, path: `/roles/${role.key}` } : CREATE)} toBody={toBody}>
      <Section
        title="Role"
        description={
          isBuiltIn
            ? "Of a built-in role, only this can be changed."
            : "A change reaches its holders at once."
        }
      >
        {!isBuiltIn && (
          <>
            <Columns>
              <TextField name="name" label="Name" defaultValue={role?.name} required />
              <TextField
                name="key"
                label="Key"
                hint={role ? "Apps see it in the roles claim." : "Optional. Made from the name, and fixed."}
                defaultValue={role?.key}
                disabled={role !== undefined}
              />
            </Columns>
            <TextField name="description" label="Description" defaultValue={role?.description ?? ""} />
          </>
        )}
        <Choice
          name="requireMfa"
          label="Require a second factor"
          hint="People with this role must add one before they go on."
          defaultChecked={role?.requireMfa}
        />
      </Section>
      <Section
        title="Permissions"
        description="What it allows in the console and the admin API. You can grant only what you hold."
      >
        <PermissionPicker initial={role?.permissions ?? []} grantable={isBuiltIn ? [] : held} />
      </Section>
    </ApiForm>
  );
}
