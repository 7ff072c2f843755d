import { LogIn, Plus } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import { PageHeader } from "@/components/admin/page-parts";
import { ProviderStatus } from "@/components/admin/providers/provider-status";
import { ProviderTile } from "@/components/admin/providers/provider-tile";
import { mayDo } from "@/lib/access/actor";
import { listProviders } from "@/lib/providers/manage";
import { ProviderQuery } from "@/lib/providers/schema";
import { consoleContext, listQuery } from "../console-context";
import { kindOf, KINDS } from "./kinds";

const TYPE_NAMES = Object.fromEntries(KINDS.map(({ type, name }) => [type, name]));

export default async function ProvidersPage() {
  const { actor, query } = await consoleContext("providers:read");
  const mayWrite = mayDo(actor, "providers:write");
  const create = mayWrite && (
    <Link href="/admin/providers/new" className="button button-primary">
      <Plus aria-hidden />
      New provider
    </Link>
  );
  return (
    <>
      <PageHeader
        title="Providers"
        description="Let people sign in with an account that they already have."
        action={create}
      />
      <List
        path="/admin/providers"
        noun="providers"
        query={query}
        filters={[{ name: "type", label: "Type", options: { "": "All types", ...TYPE_NAMES } }]}
        page={await listProviders(actor, listQuery(ProviderQuery, query))}
        columns={[
          {
            heading: "Provider",
            cell: ({ name, slug, type, iconUrl }) => (
              <span className="flex items-center gap-3">
                <ProviderTile type={type} iconUrl={iconUrl} />
                <span className="grid min-w-0">
                  <span className="truncate font-medium">{name}</span>
                  <code className="truncate text-xs text-muted">{slug}</code>
                </span>
              </span>
            ),
          },
          { heading: "Type", wide: true, cell: ({ type }) => TYPE_NAMES[type] },
          {
            heading: "Just in time",
            wide: true,
            cell: ({ jitProvisioning }) => (jitProvisioning ? "On" : "Off"),
          },
          {
            heading: "Linked accounts",
            wide: true,
            cell: ({ linkedAccounts }) => linkedAccounts.toLocaleString("en"),
          },
          {
            heading: "Status",
            cell: (provider) => <ProviderStatus kind={kindOf(provider.type)} provider={provider} />,
          },
        ]}
        empty={
          <EmptyState
            icon={<LogIn />}
            title="No providers yet"
            text="Add Google, Microsoft, GitHub or your company’s SAML or LDAP directory, and its button appears on the sign-in page."
            link={mayWrite && { href: "/admin/providers/new", label: "Add your first provider" }}
          />
        }
      />
    </>
  );
}
