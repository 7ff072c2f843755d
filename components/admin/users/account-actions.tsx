import { identifierOf } from "@/lib/users/contact";
import type { ManagedUser } from "@/lib/users/schema";
import { ActionButton } from "../action-button";
import { ConfirmAction } from "../confirm-action";
import { ActionRow, Section } from "../page-parts";
import { BanDialog } from "./ban-dialog";
import { MergeDialog } from "./merge-dialog";
import { nameOf } from "./user-status";

export function AccessActions({ user, mayDeactivate }: { user: ManagedUser; mayDeactivate: boolean }) {
  const path = `/users/${user.id}`;
  const label = user.isActive ? "Deactivate" : "Activate";
  return (
    <Section title="Access" description="Shut them out for a while. The account stays as it is.">
      {mayDeactivate && (
        <>
          <ConfirmAction
            method="PUT"
            path={path}
            body={{ isActive: !user.isActive }}
            label={label}
            question={`${label} ${nameOf(user)}?`}
            consequence={
              user.isActive
                ? "They are signed out everywhere, and cannot sign in until you activate them."
                : "They can sign in again, unless they are banned."
            }
            success={user.isActive ? "User deactivated" : "User activated"}
          />
          <hr />
        </>
      )}
      {user.status === "banned" ? (
        <ActionRow text="End the ban now. Their earlier sessions stay ended.">
          <ActionButton method="POST" path={`${path}/unban`} success="Ban lifted">
            Lift ban
          </ActionButton>
        </ActionRow>
      ) : (
        <ActionRow text="A ban signs them out and keeps them out, with a reason on record and an end date if you want one.">
          <BanDialog userId={user.id} name={nameOf(user)} />
        </ActionRow>
      )}
    </Section>
  );
}

function Erase({ user }: { user: ManagedUser }) {
  return (
    // `ConfirmAction` makes its button red only for a DELETE.
    <div className="[&>*>button]:text-danger-ink">
      <ConfirmAction
        method="POST"
        path={`/users/${user.id}/erase`}
        label="Erase for good"
        question={`Erase ${nameOf(user)} for good?`}
        consequence="The account and its personal data are removed. This cannot be undone."
        success="User erased"
        next="/admin/users"
      />
    </div>
  );
}

export function RemovalActions({
  user,
  providers,
}: {
  user: ManagedUser;
  providers: Record<string, string>;
}) {
  return (
    <Section title="Danger zone">
      <ActionRow text="If this person has two accounts, move what this one holds to the other.">
        <MergeDialog providers={providers} userId={user.id} name={nameOf(user)} />
      </ActionRow>
      <hr />
      <ConfirmAction
        method="DELETE"
        path={`/users/${user.id}`}
        label="Delete user"
        question={`Delete ${nameOf(user)}?`}
        consequence="They lose every session and token, and their address is free again. You can restore the account later."
        success="User deleted"
        next="/admin/users"
      />
      <hr />
      <Erase user={user} />
    </Section>
  );
}

export function DeletedAccountActions({ user }: { user: ManagedUser }) {
  return (
    <Section title="Deleted account" description="Nobody can sign in to it, and apps no longer see it.">
      {identifierOf(user) ? (
        <ActionRow text="Bring it back with its ID, credentials and groups.">
          <ActionButton method="POST" path={`/users/${user.id}/restore`} success="User restored">
            Restore
          </ActionButton>
        </ActionRow>
      ) : (
        <p className="text-muted">It was merged, or deleted by its holder, so there is nothing to restore.</p>
      )}
      <hr />
      <Erase user={user} />
    </Section>
  );
}
