import { AppWindow, Plus } from "lucide-react";
import Link from "next/link";
import { clientKind } from "@/components/admin/clients/client-kind";
import { EmptyState, List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { Avatar } from "@/components/ui/avatar";
import { LocalTime } from "@/components/ui/local-time";
import { listClients } from "@/lib/clients/directory";
import { ClientQuery, type ClientView } from "@/lib/clients/schema";
import { consoleContext, listQuery } from "../console-context";

const FILTERS = [
  {
    name: "clientType",
    label: "Kind",
    options: { "": "All kinds", confidential: "Web apps and services", public: "Browser and native apps" },
  },
];

function ClientName({ client }: { client: ClientView }) {
  return (
    <span className="flex items-center gap-3">
      <Avatar name={client.name} square />
      <span className="grid min-w-0">
        <span className="truncate font-medium">{client.name}</span>
        <code className="truncate text-xs text-muted">{client.id}</code>
      </span>
    </span>
  );
}

export default async function ClientsPage() {
  const { actor, query } = await consoleContext();
  return (
    <>
      <PageHeader
        title="Clients"
        description="The apps and services that use Portico."
        action={
          <Link href="/admin/clients/new" className="button button-primary">
            <Plus aria-hidden />
            New client
          </Link>
        }
      />
      <List
        path="/admin/clients"
        noun="clients"
        query={query}
        filters={FILTERS}
        page={await listClients(actor, listQuery(ClientQuery, query))}
        columns={[
          { heading: "Client", cell: (client) => <ClientName client={client} /> },
          { heading: "Kind", wide: true, cell: clientKind },
          { heading: "Status", cell: (client) => <StatusBadge isActive={client.isActive} /> },
          { heading: "Created", wide: true, cell: (client) => <LocalTime date={client.createdAt} /> },
        ]}
        empty={
          <EmptyState
            icon={<AppWindow />}
            title="No clients yet"
            text="Each app that people sign in to is a client. All you need is its name and its callback address."
          >
            <Link href="/admin/clients/new" className="button button-secondary">
              Register your first app
            </Link>
          </EmptyState>
        }
      />
    </>
  );
}
