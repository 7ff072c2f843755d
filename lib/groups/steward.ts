import { type Actor, requirePermission } from "@/lib/access/actor";
import type { Source } from "@/lib/audit/audit";
import { db, type Transaction, within } from "@/lib/platform/database";
import { forbidden, invalidField, notFound } from "@/lib/platform/errors";
import type { Self } from "@/lib/users/self";
import { covers, findGroup, type Group, permissionsOf, rolesOf } from "./membership";
import { GroupRole } from "./schema";

/** Someone who acts on one group: an admin, or one of its members. */
export interface Steward extends Source {
  group: Group;
  /** Their permissions in the group. An admin has them all. */
  held: string[];
  /** Set for a member, as opposed to an admin. */
  memberId?: string;
}

/** Only reading is guarded by `groups:read`, so a steward made with it holds nothing else. */
export async function stewardAsAdmin(
  actor: Actor,
  permission: "groups:read" | "groups:write",
  reference: string,
  tx?: Transaction,
): Promise<Steward> {
  requirePermission(actor, permission, { type: "group", id: reference });
  const group = await findGroup(actor.tenant, reference, tx);
  if (!group) throw notFound("group");
  return { ...actor, group, held: [`${group.type}:${permission === "groups:write" ? "*" : "members:read"}`] };
}

/** To someone outside it, a group does not exist. */
export async function stewardAsMember(self: Self, reference: string, tx?: Transaction): Promise<Steward> {
  const group = await findGroup(self.tenant, reference, tx);
  const member =
    group &&
    (await (tx?.db ?? db()).groupMember.findFirst({ where: { groupId: group.id, userId: self.user.id } }));
  if (!group || !member) throw notFound("group");
  return { ...self, group, held: permissionsOf(group, member.role), memberId: member.userId };
}

/** The permissions that Portico itself acts on. Every other one is the app's. */
export type GroupTask = "members:read" | "members:manage" | "roles:manage";

export function mayInGroup({ group, held }: Pick<Steward, "group" | "held">, task: GroupTask): boolean {
  const tasks = task === "members:read" ? [task, "members:manage", "roles:manage"] : [task];
  return tasks.some((each) => covers(held, `${group.type}:${each}`));
}

export function requireInGroup(steward: Steward, task: GroupTask): void {
  if (!mayInGroup(steward, task)) throw forbidden(`This takes the permission ${steward.group.type}:${task}.`);
}

export function holdsGroupRole({ held }: Steward, role: GroupRole): boolean {
  return role.permissions.every((permission) => covers(held, permission));
}

/** Nobody grants more than they hold, or alters a member or a role that holds more. */
export function requireGroupAuthority(steward: Steward, roleKey: string, field = "role"): void {
  const role = rolesOf(steward.group).find(({ key }) => key === roleKey);
  if (!role) throw invalidField(field, "invalid_value", `The group ${steward.group.slug} has no such role.`);
  if (!holdsGroupRole(steward, role)) throw forbidden(`The role ${role.key} holds more than yours.`);
}

/** Finds the steward inside the transaction, so that their authority is that of the moment. */
export type FindSteward = (tx?: Transaction) => Promise<Steward>;

export function changeGroup<Result>(
  find: FindSteward,
  work: (tx: Transaction, steward: Steward) => Promise<Result>,
  outer?: Transaction,
) {
  return within(outer, async (tx) => {
    await lockGroup(tx, (await find(tx)).group.id);
    return work(tx, await find(tx));
  });
}

export async function lockGroup(tx: Transaction, id: string): Promise<void> {
  await tx.db.$executeRaw`SELECT FROM groups WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
}

export function asGroupMember(self: Self, reference: string): FindSteward {
  return (tx) => stewardAsMember(self, reference, tx);
}
