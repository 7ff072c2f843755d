import { KeyRound } from "lucide-react";
import { RevealedSecret } from "@/components/admin/console-state";
import { EmptyState } from "@/components/admin/empty-state";
import { Facts, PageHeader, Section } from "@/components/admin/page-parts";
import { DirectorySteps } from "@/components/admin/provisioning/directory-steps";
import { NewTokenDialog } from "@/components/admin/provisioning/new-token-dialog";
import { TokenTable } from "@/components/admin/provisioning/token-table";
import { CopyValue } from "@/components/ui/copy-button";
import { Notice } from "@/components/ui/notice";
import { type Actor, mayDo } from "@/lib/access/actor";
import { listScimKeys } from "@/lib/scim/keys";
import { scimBaseUrl } from "@/lib/scim/query";
import { consoleContext } from "../console-context";

async function Tokens({ actor }: { actor: Actor }) {
  if (!mayDo(actor, "api_keys:read"))
    return <Notice tone="info">SCIM tokens are API keys, which your role cannot see.</Notice>;
  const tokens = await listScimKeys(actor);
  const mayWrite = mayDo(actor, "api_keys:write");
  if (tokens.length > 0) return <TokenTable tokens={tokens} mayRevoke={mayWrite} />;
  return (
    <EmptyState
      icon={<KeyRound />}
      title="No SCIM tokens yet"
      text="Create a token, and give it to your directory with the base URL."
    >
      {mayWrite && <NewTokenDialog inEmptyList />}
    </EmptyState>
  );
}

export default async function ProvisioningPage() {
  const { actor, tenant } = await consoleContext("scim:write");
  return (
    <>
      <PageHeader
        title="Provisioning"
        description="Let your company’s directory create, change and deactivate users and groups."
        action={mayDo(actor, "api_keys:write") && <NewTokenDialog />}
      />
      <RevealedSecret what="SCIM token" />
      <Section
        title="Connection"
        description="For any directory that speaks SCIM 2.0. It must be able to reach this address."
      >
        <Facts facts={{ "SCIM base URL": <CopyValue value={scimBaseUrl(tenant)} what="SCIM base URL" /> }} />
        <p className="text-small leading-relaxed text-muted">
          SCIM sets no passwords. For people to sign in, add the same company as a provider, and trust its
          domain.
        </p>
      </Section>
      <Tokens actor={actor} />
      <DirectorySteps />
    </>
  );
}
