import { Handshake, Plus } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { ItemName } from "@/components/admin/table";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { groupChoices } from "@/lib/groups/manage";
import { PageQuery } from "@/lib/platform/paging";
import { listTrustedIssuers } from "@/lib/trusted-issuers/manage";
import { consoleContext, listQuery, roleNames } from "../console-context";

export default async function TrustedIssuersPage() {
  const { actor, query } = await consoleContext("clients:read");
  const roles = await roleNames(actor);
  const groups = new Map((await groupChoices(actor)).map(({ slug, name }) => [slug, name]));
  const mayWrite = mayDo(actor, "clients:write");
  const create = mayWrite && (
    <Link href="/admin/trusted-issuers/new" className="button button-primary">
      <Plus aria-hidden />
      New trusted issuer
    </Link>
  );
  return (
    <>
      <PageHeader
        title="Trusted issuers"
        description="Other systems whose signed JWTs can be traded for access tokens."
        action={create}
      />
      <List
        path="/admin/trusted-issuers"
        noun="trusted issuers"
        query={query}
        filters={[]}
        page={await listTrustedIssuers(actor, listQuery(PageQuery, query))}
        columns={[
          { heading: "Issuer", cell: ({ name, issuer }) => <ItemName name={name} detail={issuer} /> },
          {
            heading: "Role",
            wide: true,
            cell: ({ role, group }) => (
              <Badge>{group ? `${role} in ${groups.get(group) ?? group}` : (roles[role] ?? role)}</Badge>
            ),
          },
          { heading: "APIs", wide: true, cell: ({ allowedResources }) => allowedResources.length },
          { heading: "Status", cell: ({ isActive }) => <StatusBadge isActive={isActive} /> },
        ]}
        empty={
          <EmptyState
            icon={<Handshake />}
            title="No trusted issuers yet"
            text="Add a system’s public keys and give it a role. It then gets tokens without a shared secret."
            link={mayWrite && { href: "/admin/trusted-issuers/new", label: "Add your first issuer" }}
          />
        }
      />
    </>
  );
}
