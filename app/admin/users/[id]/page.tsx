import Link from "next/link";
import { currentTab, PageHeader, Tabs } from "@/components/admin/page-parts";
import { DeletedAccountActions } from "@/components/admin/users/account-actions";
import { SessionsTab, SignInsTab } from "@/components/admin/users/activity-tabs";
import { ConnectionsTab } from "@/components/admin/users/connections-tab";
import { GroupsTab } from "@/components/admin/users/groups-tab";
import { SecurityTab } from "@/components/admin/users/security-tab";
import { UserProfileForm } from "@/components/admin/users/user-forms";
import { UserRecord } from "@/components/admin/users/user-record";
import { UserSecret } from "@/components/admin/users/user-secret";
import { BanNotice, nameOf, UserStatus } from "@/components/admin/users/user-status";
import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import { mayDo } from "@/lib/access/actor";
import { reachOver } from "@/lib/directory/activity";
import { getUser } from "@/lib/users/directory";
import { consoleContext, loadItem, roleNames, roleOptions } from "../../console-context";

const TABS = {
  profile: "Profile",
  security: "Security",
  connections: "Connections",
  groups: "Groups",
  sessions: "Sessions",
  "sign-ins": "Sign-ins",
};
const TABS_WHEN_DELETED = { account: "Account", "sign-ins": "Sign-ins" };

export default async function UserPage({ params }: { params: Promise<{ id: string }> }) {
  const { actor, session, query } = await consoleContext("users:read");
  const user = await loadItem(params, (id) => getUser(actor, id, { includeDeleted: true }));
  const [roles, { mayChange, mayRestrict }] = await Promise.all([
    roleNames(actor),
    reachOver(actor, user.id),
  ]);
  const tabs: Record<string, string> = user.deletedAt ? TABS_WHEN_DELETED : TABS;
  const tab = currentTab(tabs, query.tab);
  const name = nameOf(user);
  const whyNot = mayRestrict
    ? "They have a role in a group, and yours cannot change groups. You can only ban them, unlink their accounts or end their sessions."
    : `${mayDo(actor, "users:write") ? "This account holds more than yours" : "Your role only reads users"}, so you can look but not change it.`;

  return (
    <>
      <PageHeader
        title={name}
        back={{ href: "/admin/users", label: "All users" }}
        picture={<Avatar name={name} size="large" />}
        description={
          <>
            {name !== user.email && user.email}
            <Badge tone="accent">{roles[user.role] ?? user.role}</Badge>
            <UserStatus user={user} />
          </>
        }
        action={
          mayDo(actor, "audit:read") && (
            <Link
              href={`/admin/audit?userId=${user.id}`}
              prefetch={false}
              className="button button-secondary"
            >
              Audit log
            </Link>
          )
        }
      />
      <UserSecret />
      <BanNotice user={user} />
      <Tabs tabs={tabs} current={tab} />
      <Notice tone="info">{!mayChange && whyNot}</Notice>
      {tab === "profile" && (
        <fieldset disabled={!mayChange} className="min-w-0">
          <UserProfileForm user={user} roles={mayChange ? await roleOptions(actor) : roles} />
        </fieldset>
      )}
      {tab === "account" && mayChange && <DeletedAccountActions user={user} />}
      {(tab === "profile" || tab === "account") && <UserRecord user={user} />}
      {tab === "security" && (
        <SecurityTab actor={actor} user={user} mayChange={mayChange} mayRestrict={mayRestrict} />
      )}
      {tab === "connections" && <ConnectionsTab actor={actor} user={user} mayRemove={mayRestrict} />}
      {tab === "groups" && <GroupsTab actor={actor} user={user} />}
      {tab === "sessions" && (
        <SessionsTab actor={actor} user={user} mayChange={mayRestrict} ownSessionId={session.id} />
      )}
      {tab === "sign-ins" && <SignInsTab actor={actor} user={user} />}
    </>
  );
}
