import type { GroupRole, GroupView } from "@/lib/groups/schema";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../confirm-action";
import { actionsColumn, Table } from "../table";
import { EditGroupRoleDialog } from "./group-role-dialogs";

function RoleSummary({ role, isBuiltIn }: { role: GroupRole; isBuiltIn: boolean }) {
  return (
    <div className="grid grid-cols-1 gap-1.5 wrap-anywhere">
      <p className="flex items-center gap-2 font-medium">
        {role.key}
        {isBuiltIn && <Badge>Built in</Badge>}
      </p>
      <p className="flex flex-wrap gap-1.5 text-small text-muted">
        {role.permissions.length === 0 && "No permissions"}
        {role.permissions.map((name) => (
          <code key={name} className="rounded-md border px-1.5 py-0.5 text-xs">
            {name}
          </code>
        ))}
      </p>
    </div>
  );
}

/** `roles` are the group's own and the built-in ones. */
export function RolesTab({
  group,
  roles,
  mayWrite,
}: {
  group: GroupView;
  roles: GroupRole[];
  mayWrite: boolean;
}) {
  const isOwn = (role: GroupRole) => group.roles.some(({ key }) => key === role.key);
  return (
    <>
      <p className="text-muted">
        Each member has one role. An app that asks for the <code>roles</code> scope learns what it permits.
      </p>
      <Table
        items={roles.map((role) => ({ ...role, id: role.key }))}
        columns={[
          {
            heading: "Role and permissions",
            cell: (role) => <RoleSummary role={role} isBuiltIn={!isOwn(role)} />,
          },
          ...actionsColumn<GroupRole>(
            mayWrite,
            (role) =>
              isOwn(role) && (
                <>
                  <EditGroupRoleDialog group={group} role={role} />
                  <ConfirmButton
                    method="DELETE"
                    path={`/groups/${group.id}/roles/${role.key}`}
                    label="Delete"
                    item={role.key}
                    question={`Delete the role ${role.key}?`}
                    consequence="A role can be deleted once no member has it."
                    success="Role deleted"
                  />
                </>
              ),
          ),
        ]}
      />
    </>
  );
}
