import { Plus, Webhook } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { WebhookBadge } from "@/components/admin/status-badge";
import { ItemName } from "@/components/admin/table";
import { mayDo } from "@/lib/access/actor";
import { clientNames } from "@/lib/clients/directory";
import { failingAmong } from "@/lib/deliveries/history";
import { listWebhooks } from "@/lib/webhooks/manage";
import { WebhookQuery } from "@/lib/webhooks/schema";
import { consoleContext, listQuery } from "../console-context";

export default async function WebhooksPage() {
  const { actor, query } = await consoleContext("webhooks:read");
  const clients = await clientNames(actor, { all: true });
  const page = await listWebhooks(actor, listQuery(WebhookQuery, query));
  const failing = await failingAmong(page.items.map(({ id }) => id));
  const mayWrite = mayDo(actor, "webhooks:write");
  const create = mayWrite && (
    <Link href="/admin/webhooks/new" className="button button-primary">
      <Plus aria-hidden />
      New webhook
    </Link>
  );
  return (
    <>
      <PageHeader
        title="Webhooks"
        description="Tell your apps when users, sessions and invitations change."
        action={create}
      />
      <List
        path="/admin/webhooks"
        noun="webhooks"
        query={query}
        filters={[{ name: "clientId", label: "Client", options: { "": "All clients", ...clients } }]}
        page={page}
        columns={[
          {
            heading: "Endpoint",
            cell: ({ url, description }) => (
              <ItemName name={description ?? new URL(url).host} detail={url} icon={<Webhook />} />
            ),
          },
          {
            heading: "Client",
            wide: true,
            cell: ({ clientId }) => (clientId ? (clients[clientId] ?? clientId) : "None"),
          },
          { heading: "Events", wide: true, cell: ({ events }) => events.length },
          {
            heading: "Status",
            cell: ({ id, isActive }) => <WebhookBadge isActive={isActive} isFailing={failing.includes(id)} />,
          },
        ]}
        empty={
          <EmptyState
            icon={<Webhook />}
            title="No webhooks yet"
            text="Add an app’s address, pick its events, and send it a test."
            link={mayWrite && { href: "/admin/webhooks/new", label: "Add your first webhook" }}
          />
        }
      />
    </>
  );
}
