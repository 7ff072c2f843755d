import { ConfirmAction } from "@/components/admin/confirm-action";
import { RevealedSecret } from "@/components/admin/console-state";
import { currentTab, Facts, PageHeader, Section, Tabs } from "@/components/admin/page-parts";
import { StatusBadge } from "@/components/admin/status-badge";
import { UserPasswordForm, UserProfileForm } from "@/components/admin/users/user-forms";
import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { CopyValue } from "@/components/ui/copy-button";
import { LocalTime } from "@/components/ui/local-time";
import { Notice } from "@/components/ui/notice";
import { displayName } from "@/components/ui/person";
import { getUser } from "@/lib/users/directory";
import type { UserView } from "@/lib/users/schema";
import { consoleContext, loadItem, roleNames, roleOptions } from "../../console-context";

const TABS = { profile: "Profile", security: "Security" };

export default async function UserPage({ params }: { params: Promise<{ id: string }> }) {
  const { actor, query } = await consoleContext();
  const names = await roleNames(actor);
  const user = await loadItem(params, (id) => getUser(actor, id));
  const tab = currentTab(TABS, query.tab);
  const roles = await roleOptions(actor);
  const isBeyondReach = !(user.role in roles);
  const name = displayName(user);

  return (
    <>
      <PageHeader
        title={name}
        back={{ href: "/admin/users", label: "All users" }}
        picture={<Avatar name={name} size="large" />}
        description={
          <>
            {name !== user.email && user.email}
            <Badge tone="accent">{names[user.role] ?? user.role}</Badge>
            <StatusBadge isActive={user.isActive} />
          </>
        }
      />
      <RevealedSecret what="password" />
      <Tabs tabs={TABS} current={tab} />
      <Notice tone="info">
        {isBeyondReach && "This account holds more than yours, so you can look but not change it."}
      </Notice>
      <fieldset disabled={isBeyondReach} className="grid min-w-0 grid-cols-1 gap-5">
        {tab === "profile" && <UserProfileForm user={user} roles={isBeyondReach ? names : roles} />}
        {tab === "security" && <Security user={user} isSelf={user.id === actor.actorId} />}
      </fieldset>
    </>
  );
}

function Security({ user, isSelf }: { user: UserView; isSelf: boolean }) {
  const path = `/users/${user.id}`;
  const name = displayName(user);
  return (
    <>
      <Section title="Activity">
        <Facts
          facts={{
            "User ID": <CopyValue value={user.id} what="user ID" />,
            "Last sign-in": user.lastSignInAt ? <LocalTime date={user.lastSignInAt} withTime /> : "Never",
            Created: <LocalTime date={user.createdAt} withTime />,
          }}
        />
      </Section>
      <Section
        title="New password"
        description={`This signs ${isSelf ? "you" : "them"} out of every browser and app.`}
      >
        <Notice tone="info">
          {!user.hasPassword && "This user has no password yet, and cannot sign in."}
        </Notice>
        <UserPasswordForm userId={user.id} isSelf={isSelf} />
      </Section>
      <Section title="Danger zone">
        <ConfirmAction
          method="PUT"
          path={path}
          body={{ isActive: !user.isActive }}
          label={user.isActive ? "Deactivate" : "Activate"}
          question={`${user.isActive ? "Deactivate" : "Activate"} ${name}?`}
          consequence={
            user.isActive
              ? "They are signed out everywhere, and cannot sign in until you activate them."
              : "They can sign in again."
          }
          success={user.isActive ? "User deactivated" : "User activated"}
        />
        <hr />
        <ConfirmAction
          method="DELETE"
          path={path}
          label="Delete user"
          question={`Delete ${name}?`}
          consequence="They lose their account and every session and token. A new account with the same address is another person to your apps."
          success="User deleted"
          next="/admin/users"
        />
      </Section>
    </>
  );
}
