import { ShieldCheck } from "lucide-react";
import { IncidentRow } from "@/components/admin/incidents";
import { EmptyState } from "@/components/admin/empty-state";
import { PagedRows } from "@/components/admin/list";
import { currentTab, PageHeader, Tabs } from "@/components/admin/page-parts";
import { IncidentQuery, listIncidents } from "@/lib/audit-log/incidents";
import { consoleContext, listQuery } from "../console-context";

const TABS = { open: "Open", acknowledged: "Acknowledged" };
const EMPTY = {
  open: "A code or refresh token that is used twice shows up here, and so does password guessing.",
  acknowledged: "An open incident moves here once someone acknowledges it.",
};

export default async function IncidentsPage() {
  const { actor, query } = await consoleContext("audit:read");
  const tab = currentTab(TABS, query.tab);
  const page = await listIncidents(actor, { ...listQuery(IncidentQuery, query), status: tab });
  return (
    <>
      <PageHeader
        title="Incidents"
        description="Signs of an attack. Acknowledge each one when you have looked into it."
      />
      <Tabs tabs={TABS} current={tab} />
      {page.pagination.total === 0 ? (
        <EmptyState icon={<ShieldCheck />} title={`No ${tab} incidents`} text={EMPTY[tab]} />
      ) : (
        <PagedRows label="Incidents" page={page} hrefOf={(number) => `?tab=${tab}&page=${number}`}>
          {page.items.map((incident) => (
            <IncidentRow key={incident.id} actor={actor} incident={incident} />
          ))}
        </PagedRows>
      )}
    </>
  );
}
