import { ConfirmAction } from "@/components/admin/confirm-action";
import { GroupSettingsForm } from "@/components/admin/groups/group-forms";
import { NewGroupRoleDialog } from "@/components/admin/groups/group-role-dialogs";
import { AddMemberDialog } from "@/components/admin/groups/member-dialogs";
import { MembersTab } from "@/components/admin/groups/members-tab";
import { RolesTab } from "@/components/admin/groups/roles-tab";
import { currentTab, Editable, PageHeader, Section, Tabs } from "@/components/admin/page-parts";
import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { getGroup } from "@/lib/groups/manage";
import { listMembers } from "@/lib/groups/members";
import { rolesOf } from "@/lib/groups/membership";
import { stewardAsAdmin } from "@/lib/groups/steward";
import { PageQuery } from "@/lib/platform/paging";
import { consoleContext, listQuery, loadItem } from "../../console-context";

const TABS = { members: "Members", roles: "Roles", settings: "Settings" };

export default async function GroupPage({ params }: { params: Promise<{ id: string }> }) {
  const { actor, query } = await consoleContext("groups:read");
  const group = await loadItem(params, (id) => getGroup(actor, id));
  const tab = currentTab(TABS, query.tab);
  const mayWrite = mayDo(actor, "groups:write");
  const mayListUsers = mayDo(actor, "users:read");
  const roles = rolesOf(group);
  const inGroup = { groupId: group.id, roles: Object.fromEntries(roles.map(({ key }) => [key, key])) };
  const actions = {
    members: <AddMemberDialog {...inGroup} mayListUsers={mayListUsers} />,
    roles: <NewGroupRoleDialog group={group} />,
    settings: undefined,
  };
  const asReader = () => stewardAsAdmin(actor, "groups:read", group.id);

  return (
    <>
      <PageHeader
        title={group.name}
        back={{ href: "/admin/groups", label: "All groups" }}
        picture={<Avatar name={group.name} size="large" square />}
        description={
          <>
            <code>{group.slug}</code>
            <Badge>{group.type}</Badge>
          </>
        }
        action={mayWrite && actions[tab]}
      />
      <Tabs tabs={TABS} current={tab} />
      {tab === "members" && (
        <MembersTab
          {...inGroup}
          members={await listMembers(asReader, listQuery(PageQuery, query))}
          query={query}
          mayWrite={mayWrite}
          mayListUsers={mayListUsers}
        />
      )}
      {tab === "roles" && <RolesTab group={group} roles={roles} mayWrite={mayWrite} />}
      {tab === "settings" && (
        <Editable refusal={mayWrite ? undefined : "Your role only reads this group"}>
          <GroupSettingsForm group={group} />
          {mayWrite && (
            <Section title="Danger zone">
              <ConfirmAction
                method="DELETE"
                path={`/groups/${group.id}`}
                label="Delete group"
                question={`Delete ${group.name}?`}
                consequence="Its members keep their accounts, and lose its roles and entitlements. This cannot be undone."
                success="Group deleted"
                next="/admin/groups"
              />
            </Section>
          )}
        </Editable>
      )}
    </>
  );
}
