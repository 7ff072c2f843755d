import { Link2, MailPlus } from "lucide-react";
import Link from "next/link";
import { providerNames } from "@/components/admin/clients/provider-names";
import { RevealedSecret } from "@/components/admin/console-state";
import {
  InvitationActions,
  InvitationsOff,
  InvitationStatus,
  Invitee,
  STATUS_NAMES,
} from "@/components/admin/invitations/invitation-cells";
import { EmptyState } from "@/components/admin/empty-state";
import { List } from "@/components/admin/list";
import type { Filter } from "@/components/admin/list-filters";
import { PageHeader } from "@/components/admin/page-parts";
import { LocalTime } from "@/components/ui/local-time";
import { mayDo } from "@/lib/access/actor";
import { clientNames } from "@/lib/clients/directory";
import { groupChoices } from "@/lib/groups/manage";
import { allowsInvitedSignUp } from "@/lib/invitations/invitation";
import { listInvitations } from "@/lib/invitations/manage";
import { InvitationQuery, type InvitationView } from "@/lib/invitations/schema";
import { canSend } from "@/lib/messages/channels";
import { consoleContext, listQuery, roleNames, roleOptions } from "../console-context";

const NEW_PATH = "/admin/invitations/new";

function filtersFor(clients: Record<string, string>): Filter[] {
  const byStatus = { name: "status", label: "Status", options: { "": "Any status", ...STATUS_NAMES } };
  const byClient = { name: "clientId", label: "App", options: { "": "All apps", ...clients } };
  return Object.keys(clients).length > 0 ? [byStatus, byClient] : [byStatus];
}

function InviteLinks() {
  return (
    <div className="flex flex-wrap gap-2.5">
      <Link href={`${NEW_PATH}?tab=link`} className="button button-secondary">
        <Link2 aria-hidden />
        Create a link
      </Link>
      <Link href={NEW_PATH} className="button button-primary">
        <MailPlus aria-hidden />
        Invite people
      </Link>
    </div>
  );
}

export default async function InvitationsPage() {
  const { tenant, actor, query } = await consoleContext("invitations:read");
  const [page, roles, grantable, clients, groups, providers] = await Promise.all([
    listInvitations(actor, listQuery(InvitationQuery, query)),
    roleNames(actor),
    roleOptions(actor),
    clientNames(actor),
    groupChoices(actor),
    providerNames(actor),
  ]);
  const groupNames = new Map(groups.map(({ id, name }) => [id, name]));
  const mayWrite = mayDo(actor, "invitations:write");
  const isOn = allowsInvitedSignUp(tenant, null);

  const actionsFor = (invitation: InvitationView) =>
    invitation.role in grantable && (
      <InvitationActions
        invitation={invitation}
        mayResend={isOn && (invitation.groupIds.length === 0 || mayDo(actor, "groups:write"))}
        sendsMail={canSend(tenant, "email")}
      />
    );

  return (
    <>
      <PageHeader
        title="Invitations"
        description="People who were asked to join, and links to share."
        action={mayWrite && isOn && <InviteLinks />}
      />
      <RevealedSecret what="invitation link" />
      {!isOn && <InvitationsOff />}
      <List
        path="/admin/invitations"
        noun="invitations"
        unlinked
        query={query}
        filters={filtersFor(clients)}
        page={page}
        columns={[
          {
            heading: "Invitation",
            cell: (item) => <Invitee invitation={item} groupNames={groupNames} providers={providers} />,
          },
          { heading: "Role", wide: true, cell: ({ role }) => roles[role] ?? role },
          { heading: "Status", wide: true, cell: (item) => <InvitationStatus invitation={item} /> },
          {
            heading: "Expires",
            wide: true,
            cell: ({ status, expiresAt }) =>
              status === "pending" || status === "expired" ? <LocalTime date={expiresAt} /> : "–",
          },
          ...(mayWrite ? [{ heading: "Actions", cell: actionsFor }] : []),
        ]}
        empty={
          <EmptyState
            icon={<MailPlus />}
            title="No invitations yet"
            text="Invite a person with a role and groups. They choose their own password or passkey."
            link={mayWrite && isOn && { href: NEW_PATH, label: "Invite your first person" }}
          />
        }
      />
    </>
  );
}
