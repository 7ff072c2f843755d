import { clientKind } from "@/components/admin/clients/client-kind";
import { ClientSettingsForm } from "@/components/admin/clients/client-settings-form";
import { QuickStart } from "@/components/admin/clients/quick-start";
import { ConfirmAction } from "@/components/admin/confirm-action";
import { RevealedSecret } from "@/components/admin/console-state";
import { currentTab, PageHeader, Section, Tabs } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { Avatar } from "@/components/ui/avatar";
import { Notice } from "@/components/ui/notice";
import { getClient } from "@/lib/clients/directory";
import type { ClientView } from "@/lib/clients/schema";
import { randomToken } from "@/lib/platform/crypto";
import { consoleContext, loadItem, roleNames, roleOptions } from "../../console-context";

const TABS = { start: "Quick start", settings: "Settings", security: "Security" };

export default async function ClientPage({ params }: { params: Promise<{ id: string }> }) {
  const { tenant, actor, query } = await consoleContext();
  const names = await roleNames(actor);
  const client = await loadItem(params, (id) => getClient(actor, id));
  const tab = currentTab(TABS, query.tab);
  const roles = await roleOptions(actor);
  const isBeyondReach = client.role !== null && !(client.role in roles);

  return (
    <>
      <PageHeader
        title={client.name}
        back={{ href: "/admin/clients", label: "All clients" }}
        picture={<Avatar name={client.name} size="large" square />}
        description={
          <>
            {clientKind(client)}
            <StatusBadge isActive={client.isActive} />
          </>
        }
      />
      <RevealedSecret what="client secret" />
      <Tabs tabs={TABS} current={tab} />
      <Notice tone="info">
        {isBeyondReach && "This client’s role holds more than yours, so you can look but not change it."}
      </Notice>
      <fieldset disabled={isBeyondReach && tab !== "start"} className="grid min-w-0 grid-cols-1 gap-5">
        {tab === "start" && (
          <QuickStart issuer={tenant.issuer} client={client} cookieSecret={randomToken()} />
        )}
        {tab === "settings" && <ClientSettingsForm client={client} roles={isBeyondReach ? names : roles} />}
        {tab === "security" && <Security client={client} />}
      </fieldset>
    </>
  );
}

function Security({ client }: { client: ClientView }) {
  const path = `/clients/${encodeURIComponent(client.id)}`;
  const { name, isActive } = client;
  return (
    <>
      <Section
        title="Credentials"
        description="Portico keeps only a digest of a secret, so a lost one must be replaced."
      >
        {client.hasSecret ? (
          <ConfirmAction
            method="POST"
            path={`${path}/rotate-secret`}
            label="Replace secret"
            question={`Replace the secret of ${name}?`}
            consequence="The current secret stops working at once. The app gets no tokens until it has the new one."
            success="Secret replaced"
          />
        ) : (
          <p className="text-muted">
            {client.clientType === "public"
              ? "A public client has no secret. PKCE protects its sign-ins."
              : "This client proves itself with its own key (private_key_jwt)."}
          </p>
        )}
      </Section>
      <Section title="Danger zone">
        <ConfirmAction
          method="PUT"
          path={path}
          body={{ isActive: !isActive }}
          label={isActive ? "Deactivate" : "Activate"}
          question={`${isActive ? "Deactivate" : "Activate"} ${name}?`}
          consequence={
            isActive
              ? "Nobody can sign in to it, and its tokens do not work, until you activate it."
              : "People can sign in to it again."
          }
          success={isActive ? "Client deactivated" : "Client activated"}
        />
        <hr />
        <ConfirmAction
          method="DELETE"
          path={path}
          label="Delete client"
          question={`Delete ${name}?`}
          consequence="Nobody can sign in to it any more, and all of its tokens end. This cannot be undone."
          success="Client deleted"
          next="/admin/clients"
        />
      </Section>
    </>
  );
}
