import { durationInWords } from "@/components/admin/duration";
import { InvitationsOff } from "@/components/admin/invitations/invitation-cells";
import { InviteForm, InviteLinkForm } from "@/components/admin/invitations/invite-forms";
import { currentTab, PageHeader, Tabs } from "@/components/admin/page-parts";
import { mayDo } from "@/lib/access/actor";
import { clientNames } from "@/lib/clients/directory";
import { groupChoices } from "@/lib/groups/manage";
import { allowsInvitedSignUp } from "@/lib/invitations/invitation";
import { canSend } from "@/lib/messages/channels";
import { providersFor } from "@/lib/providers/provider";
import { consoleContext, roleOptions } from "../../console-context";

const TABS = { addresses: "By address", link: "Shareable link" };

export default async function NewInvitationPage() {
  const { tenant, actor, query } = await consoleContext("invitations:write");
  const tab = currentTab(TABS, query.tab);
  const choices = {
    roles: await roleOptions(actor),
    clients: await clientNames(actor),
    providers: Object.fromEntries((await providersFor(tenant)).map(({ slug, name }) => [slug, name])),
    groups: mayDo(actor, "groups:write") ? await groupChoices(actor) : [],
    defaultLifetime: durationInWords(tenant.settings.invitationTtl),
  };
  return (
    <>
      <PageHeader title="Invite people" back={{ href: "/admin/invitations", label: "All invitations" }} />
      {allowsInvitedSignUp(tenant, null) ? (
        <>
          <Tabs tabs={TABS} current={tab} />
          {tab === "addresses" && <InviteForm choices={choices} sendsMail={canSend(tenant, "email")} />}
          {tab === "link" && <InviteLinkForm choices={choices} />}
        </>
      ) : (
        <InvitationsOff />
      )}
    </>
  );
}
