import { Plus } from "lucide-react";
import Link from "next/link";
import { List } from "@/components/admin/list";
import type { Filter } from "@/components/admin/list-filters";
import { PageHeader } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { LocalTime } from "@/components/ui/local-time";
import { Person } from "@/components/ui/person";
import { listUsers } from "@/lib/users/directory";
import { UserQuery } from "@/lib/users/schema";
import { consoleContext, listQuery, roleNames } from "../console-context";

const FILTERS: Filter[] = [
  { name: "role", label: "Role", options: { "": "All roles" } },
  { name: "status", label: "Status", options: { "": "Any status", active: "Active", inactive: "Inactive" } },
];

export default async function UsersPage() {
  const { actor, query } = await consoleContext();
  const names = await roleNames(actor);
  return (
    <>
      <PageHeader
        title="Users"
        description="The people who can sign in."
        action={
          <Link href="/admin/users/new" className="button button-primary">
            <Plus aria-hidden />
            New user
          </Link>
        }
      />
      <List
        path="/admin/users"
        noun="users"
        query={query}
        filters={FILTERS}
        page={await listUsers(actor, listQuery(UserQuery, query))}
        columns={[
          { heading: "User", cell: (user) => <Person person={user} /> },
          { heading: "Role", wide: true, cell: (user) => names[user.role] ?? user.role },
          { heading: "Status", cell: (user) => <StatusBadge isActive={user.isActive} /> },
          {
            heading: "Last sign-in",
            wide: true,
            cell: (user) => (user.lastSignInAt ? <LocalTime date={user.lastSignInAt} /> : "Never"),
          },
          { heading: "Created", wide: true, cell: (user) => <LocalTime date={user.createdAt} /> },
        ]}
      />
    </>
  );
}
