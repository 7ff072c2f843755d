import { Users } from "lucide-react";
import type { MemberView } from "@/lib/groups/schema";
import type { Page } from "@/lib/platform/paging";
import { Badge } from "../../ui/badge";
import { LocalTime } from "../../ui/local-time";
import { displayName, Person } from "../../ui/person";
import { ConfirmButton } from "../confirm-action";
import { EmptyState } from "../empty-state";
import { List } from "../list";
import { actionsColumn } from "../table";
import { AddMemberDialog, MemberRoleDialog } from "./member-dialogs";

interface MembersTabProps {
  groupId: string;
  roles: Record<string, string>;
  members: Page<MemberView>;
  query: Partial<Record<string, string>>;
  mayWrite: boolean;
  mayListUsers: boolean;
}

export function MembersTab({ groupId, roles, members, query, mayWrite, mayListUsers }: MembersTabProps) {
  return (
    <List
      path={`/admin/groups/${groupId}`}
      tab="members"
      noun="members"
      query={query}
      filters={[]}
      page={members}
      unlinked
      columns={[
        {
          heading: "Member",
          cell: (member) => (
            <>
              <Person person={member} />
              <span className="mt-1 ml-11 block lg:hidden">
                <Badge>{member.role}</Badge>
              </span>
            </>
          ),
        },
        {
          heading: "Role",
          wide: true,
          cell: ({ role }) => <Badge tone={role === "member" ? "neutral" : "accent"}>{role}</Badge>,
        },
        { heading: "Joined", wide: true, cell: ({ joinedAt }) => <LocalTime date={joinedAt} /> },
        ...actionsColumn<MemberView>(mayWrite, (member) => (
          <>
            <MemberRoleDialog groupId={groupId} roles={roles} member={member} />
            <ConfirmButton
              method="DELETE"
              path={`/groups/${groupId}/members/${member.id}`}
              label="Remove"
              item={displayName(member)}
              question={`Remove ${displayName(member)} from the group?`}
              consequence="They keep their account, and lose what the group gave them."
              success="Member removed"
            />
          </>
        )),
      ]}
      empty={
        <EmptyState
          icon={<Users />}
          title="No members yet"
          text="Add people who have an account, or name this group in an invitation."
        >
          {mayWrite && (
            <AddMemberDialog groupId={groupId} roles={roles} mayListUsers={mayListUsers} inEmptyList />
          )}
        </EmptyState>
      }
    />
  );
}
