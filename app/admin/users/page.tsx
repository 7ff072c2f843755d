import { Download, Plus, Upload } from "lucide-react";
import Link from "next/link";
import { List } from "@/components/admin/list";
import type { Filter } from "@/components/admin/list-filters";
import { PageHeader } from "@/components/admin/page-parts";
import { nameOf, STATUS_NAMES, UserStatus } from "@/components/admin/users/user-status";
import { LocalTime } from "@/components/ui/local-time";
import { Person } from "@/components/ui/person";
import { type Actor, mayDo } from "@/lib/access/actor";
import { groupChoices } from "@/lib/groups/manage";
import { listUsers } from "@/lib/users/directory";
import { UserQuery } from "@/lib/users/schema";
import { consoleContext, listQuery, roleNames } from "../console-context";

async function filtersFor(actor: Actor, roles: Record<string, string>): Promise<Filter[]> {
  const groups = (await groupChoices(actor)).map(({ slug, name }) => [slug, name] as const);
  const byGroup = {
    name: "group",
    label: "Group",
    options: { "": "All groups", ...Object.fromEntries(groups) },
  };
  return [
    { name: "role", label: "Role", options: { "": "All roles", ...roles } },
    { name: "status", label: "Status", options: { "": "Any status", ...STATUS_NAMES } },
    ...(groups.length > 0 ? [byGroup] : []),
    { name: "mfa", label: "MFA", options: { "": "Any MFA", on: "With MFA", off: "Without MFA" } },
  ];
}

function exportUrl({ search, role, status, group, mfa }: UserQuery): string {
  const filters = Object.entries({ search, role, status, group, mfa });
  const chosen = filters.flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `/api/admin/users/export?${new URLSearchParams(chosen)}`;
}

export default async function UsersPage() {
  const { tenant, actor, query } = await consoleContext("users:read");
  const userQuery = listQuery(UserQuery, query);
  const roles = await roleNames(actor);
  const mayCreate = mayDo(actor, "users:write") && tenant.settings.signupMode !== "closed";
  return (
    <>
      <PageHeader
        title="Users"
        description="The people who can sign in."
        action={
          <div className="flex flex-wrap gap-2.5 max-sm:[&_svg]:hidden">
            <a href={exportUrl(userQuery)} download className="button button-secondary">
              <Download aria-hidden />
              Export CSV
            </a>
            {mayCreate && (
              <>
                <Link href="/admin/users/import" className="button button-secondary">
                  <Upload aria-hidden />
                  Import
                </Link>
                <Link href="/admin/users/new" className="button button-primary">
                  <Plus aria-hidden />
                  New user
                </Link>
              </>
            )}
          </div>
        }
      />
      <List
        path="/admin/users"
        noun="users"
        query={query}
        filters={await filtersFor(actor, roles)}
        page={await listUsers(actor, userQuery)}
        columns={[
          { heading: "User", cell: (user) => <Person person={{ ...user, name: nameOf(user) }} /> },
          { heading: "Role", wide: true, cell: (user) => roles[user.role] ?? user.role },
          { heading: "Status", cell: (user) => <UserStatus user={user} /> },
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
