import { Bot, Plus } from "lucide-react";
import Link from "next/link";
import { AgentStatus } from "@/components/admin/agents/agent-status";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { ItemName } from "@/components/admin/table";
import { LocalTime } from "@/components/ui/local-time";
import { mayDo } from "@/lib/access/actor";
import { listClients } from "@/lib/clients/directory";
import { TOKEN_EXCHANGE } from "@/lib/clients/grant-types";
import { PageQuery } from "@/lib/platform/paging";
import { consoleContext, listQuery } from "../console-context";

export default async function AgentsPage() {
  const { actor, query } = await consoleContext("clients:read");
  const mayWrite = mayDo(actor, "clients:write");
  return (
    <>
      <PageHeader
        title="Agents"
        description="The programs that act for people, within limits that you set."
        action={
          mayWrite && (
            <Link href="/admin/agents/new" className="button button-primary">
              <Plus aria-hidden />
              New agent
            </Link>
          )
        }
      />
      <List
        path="/admin/agents"
        noun="agents"
        query={query}
        filters={[]}
        page={await listClients(actor, { ...listQuery(PageQuery, query), grantType: TOKEN_EXCHANGE })}
        columns={[
          { heading: "Agent", cell: ({ name, id }) => <ItemName name={name} detail={<code>{id}</code>} /> },
          {
            heading: "Acts for",
            wide: true,
            cell: ({ requireConsent }) =>
              requireConsent ? "People who authorize it" : "People, without asking",
          },
          { heading: "Status", cell: ({ isActive }) => <AgentStatus isActive={isActive} /> },
          { heading: "Created", wide: true, cell: ({ createdAt }) => <LocalTime date={createdAt} /> },
        ]}
        empty={
          <EmptyState
            icon={<Bot />}
            title="No agents yet"
            text="Register an agent, and it can trade a person’s token for a narrower one to call your APIs in their name."
            link={mayWrite && { href: "/admin/agents/new", label: "Register your first agent" }}
          />
        }
      />
    </>
  );
}
