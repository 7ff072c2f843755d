import { Boxes } from "lucide-react";
import { NewGroupDialog } from "@/components/admin/groups/group-forms";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { MfaBadge } from "@/components/admin/status-badge";
import { ItemName } from "@/components/admin/table";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { groupChoices, listGroups } from "@/lib/groups/manage";
import { GroupQuery } from "@/lib/groups/schema";
import { consoleContext, listQuery } from "../console-context";

export default async function GroupsPage() {
  const { actor, query } = await consoleContext("groups:read");
  const mayWrite = mayDo(actor, "groups:write");
  const types = Object.fromEntries((await groupChoices(actor)).map(({ type }) => [type, type]));
  return (
    <>
      <PageHeader
        title="Groups"
        description="Teams, organizations and other sets of people that your apps know about."
        action={mayWrite && <NewGroupDialog />}
      />
      <List
        path="/admin/groups"
        noun="groups"
        query={query}
        filters={[{ name: "type", label: "Type of group", options: { "": "All types", ...types } }]}
        page={await listGroups(actor, listQuery(GroupQuery, { ...query, type: query.type || undefined }))}
        columns={[
          {
            heading: "Group",
            cell: ({ name, description, slug }) => (
              <ItemName name={name} detail={description ?? <code>{slug}</code>} />
            ),
          },
          { heading: "Type", wide: true, cell: ({ type }) => <Badge>{type}</Badge> },
          {
            heading: "Second factor",
            wide: true,
            cell: ({ requireMfa }) => <MfaBadge isRequired={requireMfa} />,
          },
          { heading: "Members", cell: ({ memberCount }) => memberCount.toLocaleString("en") },
        ]}
        empty={
          <EmptyState
            icon={<Boxes />}
            title="No groups yet"
            text="Create a group to limit an app to its members, or to give them roles and entitlements."
          >
            {mayWrite && <NewGroupDialog inEmptyList />}
          </EmptyState>
        }
      />
    </>
  );
}
