import { AppWindow, Plus } from "lucide-react";
import Link from "next/link";
import { clientKind } from "@/components/admin/clients/client-kind";
import { RegistrationBadge } from "@/components/admin/clients/registration-badge";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import type { Filter } from "@/components/admin/list-filters";
import { PageHeader } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { ItemName } from "@/components/admin/table";
import { LocalTime } from "@/components/ui/local-time";
import { mayDo } from "@/lib/access/actor";
import { listClients } from "@/lib/clients/directory";
import { ClientQuery } from "@/lib/clients/schema";
import { consoleContext, listQuery } from "../console-context";

const FILTERS: Filter[] = [
  {
    name: "clientType",
    label: "Kind",
    options: { "": "All kinds", confidential: "Web apps and services", public: "Browser and native apps" },
  },
  {
    name: "createdBy",
    label: "Registered by",
    options: { "": "Added by anyone", admin: "Added by an admin", itself: "Self-registered" },
  },
];

export default async function ClientsPage() {
  const { actor, query } = await consoleContext("clients:read");
  const mayWrite = mayDo(actor, "clients:write");
  return (
    <>
      <PageHeader
        title="Clients"
        description="The apps and services that use Portico."
        action={
          mayWrite && (
            <Link href="/admin/clients/new" className="button button-primary">
              <Plus aria-hidden />
              New client
            </Link>
          )
        }
      />
      <List
        path="/admin/clients"
        noun="clients"
        query={query}
        filters={FILTERS}
        page={await listClients(actor, listQuery(ClientQuery, query))}
        columns={[
          {
            heading: "Client",
            cell: (client) => <ItemName name={client.name} detail={<code>{client.id}</code>} />,
          },
          { heading: "Kind", wide: true, cell: clientKind },
          {
            heading: "Status",
            cell: (client) => (
              <span className="flex items-start gap-1.5 max-sm:flex-col">
                <StatusBadge isActive={client.isActive} />
                <RegistrationBadge client={client} />
              </span>
            ),
          },
          { heading: "Created", wide: true, cell: (client) => <LocalTime date={client.createdAt} /> },
        ]}
        empty={
          <EmptyState
            icon={<AppWindow />}
            title="No clients yet"
            text="Register each app that people sign in to. All you need is its name and its callback address."
            link={mayWrite && { href: "/admin/clients/new", label: "Register your first app" }}
          />
        }
      />
    </>
  );
}
