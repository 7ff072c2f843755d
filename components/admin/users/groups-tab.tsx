import { Boxes } from "lucide-react";
import Link from "next/link";
import { type Actor, mayDo } from "@/lib/access/actor";
import { userGroups } from "@/lib/directory/activity";
import { groupChoices } from "@/lib/groups/manage";
import type { ManagedUser } from "@/lib/users/schema";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../confirm-action";
import { PanelRow, RowPanel } from "../row-panel";
import { JoinGroupDialog } from "./join-group-dialog";
import { nameOf } from "./user-status";

export async function GroupsTab({ actor, user }: { actor: Actor; user: ManagedUser }) {
  const [memberships, groups] = await Promise.all([userGroups(actor, user.id), groupChoices(actor)]);
  const mayManage = mayDo(actor, "groups:write");
  const joined = new Set(memberships.map(({ id }) => id));
  const others = groups.filter(({ id }) => !joined.has(id)).map(({ id, name }) => [id, name] as const);
  return (
    <RowPanel
      title="Groups"
      description="Groups open apps to them, and bring roles and entitlements."
      empty={{ title: "No groups yet", text: "Add them to a group, or create one first under Groups." }}
      action={
        mayManage &&
        others.length > 0 && <JoinGroupDialog userId={user.id} groups={Object.fromEntries(others)} />
      }
    >
      {memberships.map(({ id, name, slug, type, role }) => (
        <PanelRow
          key={id}
          icon={<Boxes />}
          title={
            <>
              {mayDo(actor, "groups:read") ? (
                <Link href={`/admin/groups/${id}`} prefetch={false} className="rounded-sm hover:underline">
                  {name}
                </Link>
              ) : (
                name
              )}
              <Badge>{role}</Badge>
            </>
          }
          facts={[slug, type]}
          action={
            mayManage && (
              <ConfirmButton
                method="DELETE"
                path={`/groups/${id}/members/${user.id}`}
                label="Remove"
                item={name}
                question={`Remove ${nameOf(user)} from ${name}?`}
                consequence="They lose the apps, permissions and entitlements that come with this group."
                success="Removed from the group"
              />
            )
          }
        />
      ))}
    </RowPanel>
  );
}
