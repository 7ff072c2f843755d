import { Plus } from "lucide-react";
import Link from "next/link";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { MfaBadge } from "@/components/admin/status-badge";
import { ItemName } from "@/components/admin/table";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { listRoles } from "@/lib/access/manage-roles";
import { PageQuery } from "@/lib/platform/paging";
import { consoleContext, listQuery } from "../console-context";

export default async function RolesPage() {
  const { actor, query } = await consoleContext("roles:read");
  return (
    <>
      <PageHeader
        title="Roles"
        description="What a person, a service or an API key may do in Portico."
        action={
          mayDo(actor, "roles:write") && (
            <Link href="/admin/roles/new" className="button button-primary">
              <Plus aria-hidden />
              New role
            </Link>
          )
        }
      />
      <List
        path="/admin/roles"
        noun="roles"
        query={query}
        filters={[]}
        page={await listRoles(actor, listQuery(PageQuery, query))}
        columns={[
          {
            heading: "Role",
            cell: ({ name, description, key }) => (
              <ItemName name={name} detail={description ?? <code>{key}</code>} />
            ),
          },
          {
            heading: "Kind",
            wide: true,
            cell: ({ builtIn }) => (builtIn ? <Badge>Built in</Badge> : <Badge tone="accent">Custom</Badge>),
          },
          { heading: "Permissions", wide: true, cell: ({ permissions }) => permissions.length },
          {
            heading: "Second factor",
            wide: true,
            cell: ({ requireMfa }) => <MfaBadge isRequired={requireMfa} />,
          },
          { heading: "Users", cell: ({ userCount }) => userCount.toLocaleString("en") },
        ]}
      />
    </>
  );
}
