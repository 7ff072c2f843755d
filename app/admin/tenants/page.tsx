import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { ItemName } from "@/components/admin/table";
import { NewTenantDialog } from "@/components/admin/tenants/tenant-forms";
import { TenantStatus } from "@/components/admin/tenants/tenant-status";
import { LocalTime } from "@/components/ui/local-time";
import { PageQuery } from "@/lib/platform/paging";
import { listTenants } from "@/lib/setup/manage-tenants";
import { consoleContext, listQuery } from "../console-context";

export default async function TenantsPage() {
  const { actor, query } = await consoleContext("tenants:write");
  return (
    <>
      <PageHeader
        title="Tenants"
        description="Each has its own domain, users, keys and admins."
        action={<NewTenantDialog />}
      />
      <List
        path="/admin/tenants"
        noun="tenants"
        query={query}
        filters={[]}
        page={await listTenants(actor, listQuery(PageQuery, query))}
        columns={[
          { heading: "Tenant", cell: ({ name, issuer }) => <ItemName name={name} detail={issuer} /> },
          { heading: "Slug", wide: true, cell: ({ slug }) => <code>{slug}</code> },
          { heading: "Status", cell: (tenant) => <TenantStatus tenant={tenant} /> },
          { heading: "Created", wide: true, cell: ({ createdAt }) => <LocalTime date={createdAt} /> },
        ]}
      />
    </>
  );
}
