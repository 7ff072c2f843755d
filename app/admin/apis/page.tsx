import { Braces, Plus } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { ItemName } from "@/components/admin/table";
import { Badge } from "@/components/ui/badge";
import { mayDo } from "@/lib/access/actor";
import { listApis } from "@/lib/apis/manage";
import { PageQuery } from "@/lib/platform/paging";
import { consoleContext, listQuery } from "../console-context";

export default async function ApisPage() {
  const { actor, query } = await consoleContext("clients:read");
  const mayWrite = mayDo(actor, "clients:write");
  const create = mayWrite && (
    <Link href="/admin/apis/new" className="button button-primary">
      <Plus aria-hidden />
      New API
    </Link>
  );
  return (
    <>
      <PageHeader
        title="APIs"
        description="Your services and MCP servers that take Portico’s access tokens."
        action={create}
      />
      <List
        path="/admin/apis"
        noun="APIs"
        query={query}
        filters={[]}
        page={await listApis(actor, listQuery(PageQuery, query))}
        columns={[
          { heading: "API", cell: ({ name, identifier }) => <ItemName name={name} detail={identifier} /> },
          { heading: "Scopes", cell: ({ scopes }) => scopes.length },
          {
            heading: "Open to",
            wide: true,
            cell: ({ openToSelfRegistered }) =>
              openToSelfRegistered ? <Badge tone="accent">Self-registered too</Badge> : "Your clients",
          },
        ]}
        empty={
          <EmptyState
            icon={<Braces />}
            title="No APIs yet"
            text="Add an API’s address and its scopes. Clients can then get tokens that work there alone."
            link={mayWrite && { href: "/admin/apis/new", label: "Add your first API" }}
          />
        }
      />
    </>
  );
}
