import { ConfirmAction } from "@/components/admin/confirm-action";
import { RevealedSecret } from "@/components/admin/console-state";
import { PageHeader, Section } from "@/components/admin/page-parts";
import { TenantForm } from "@/components/admin/tenants/tenant-forms";
import { TenantStatus } from "@/components/admin/tenants/tenant-status";
import { Avatar } from "@/components/ui/avatar";
import { getTenant } from "@/lib/setup/manage-tenants";
import { DEFAULT_TENANT_SLUG } from "@/lib/tenants/tenant";
import { consoleContext, loadItem } from "../../console-context";

const SUSPEND = {
  label: "Suspend",
  consequence: "Its pages and endpoints refuse every request until you resume it. Nothing is deleted.",
  success: "Tenant suspended",
};
const RESUME = {
  label: "Resume",
  consequence: "It answers again, and its sessions and tokens work again unless they have expired.",
  success: "Tenant resumed",
};

export default async function TenantPage({ params }: { params: Promise<{ id: string }> }) {
  const { actor } = await consoleContext("tenants:write");
  const tenant = await loadItem(params, (id) => getTenant(actor, id));
  const isDefault = tenant.slug === DEFAULT_TENANT_SLUG;
  const path = `/tenants/${tenant.id}`;
  const turn = tenant.isActive ? SUSPEND : RESUME;
  return (
    <>
      <PageHeader
        title={tenant.name}
        back={{ href: "/admin/tenants", label: "All tenants" }}
        picture={<Avatar name={tenant.name} size="large" square />}
        description={
          <>
            <code>{tenant.slug}</code>
            <TenantStatus tenant={tenant} />
          </>
        }
        action={
          !isDefault &&
          tenant.isActive &&
          tenant.hasOwner && (
            <a href={`${tenant.issuer}/admin`} className="button button-secondary">
              Open its console
            </a>
          )
        }
      />
      <RevealedSecret what="setup link" />
      {!tenant.hasOwner && (
        <Section title="First owner" description="Send the setup link to whoever will run this tenant.">
          <ConfirmAction
            method="POST"
            path={`${path}/setup-link`}
            label="New setup link"
            question={`Make a new setup link for ${tenant.name}?`}
            consequence="The link works for a day. Whoever uses it first becomes the tenant’s owner."
            success="Setup link created"
          />
        </Section>
      )}
      <TenantForm tenant={tenant} isDefault={isDefault} />
      {!isDefault && (
        <Section title="Danger zone">
          <ConfirmAction
            method="PUT"
            path={path}
            body={{ isActive: !tenant.isActive }}
            question={`${turn.label} ${tenant.name}?`}
            {...turn}
          />
        </Section>
      )}
    </>
  );
}
