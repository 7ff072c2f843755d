// How each kind of entry finds what it describes, and creates or updates it.
import type { Actor } from "@/lib/access/actor";
import { createRole, NewRole, updateRole } from "@/lib/access/manage-roles";
import { allRoles } from "@/lib/access/roles";
import { viewClient } from "@/lib/clients/client";
import { findManagedClient } from "@/lib/clients/directory";
import { createClient, updateClient } from "@/lib/clients/manage";
import { NewClient } from "@/lib/clients/schema";
import { addMembers, createGroup, updateGroup } from "@/lib/groups/manage";
import { findGroup } from "@/lib/groups/membership";
import { NewGroup } from "@/lib/groups/schema";
import type { Transaction } from "@/lib/platform/database";
import { conflict, invalidField } from "@/lib/platform/errors";
import { slugOf } from "@/lib/platform/validation";
import { createTheme, updateTheme } from "@/lib/themes/manage";
import { NewTheme } from "@/lib/themes/schema";
import { toTheme } from "@/lib/themes/theme";
import { identifierOf, isReachedAt } from "@/lib/users/contact";
import { findUserByIdentifier, viewManagedUser } from "@/lib/users/directory";
import { createUser, updateUser } from "@/lib/users/manage";
import { NewUser } from "@/lib/users/schema";
import type { Change } from "./apply";

function created(kind: Change["kind"], name: string, generated?: string): Change {
  return { kind, name, created: true, changed: [], generated };
}

export async function applyRole(tx: Transaction, actor: Actor, entry: NewRole): Promise<Change> {
  const { key = slugOf(entry.name) ?? "", ...patch } = entry;
  const before = (await allRoles(actor.tenant, tx)).find((role) => role.key === key);
  if (!before) return created("role", (await createRole(actor, entry, tx)).key);
  const { role: after, changed } = await updateRole(actor, key, patch, tx);
  return { kind: "role", name: key, created: false, changed, before, after };
}

export async function applyTheme(tx: Transaction, actor: Actor, entry: NewTheme): Promise<Change> {
  const { id, ...patch } = entry;
  const row = await tx.db.theme.findFirst({
    where: { tenantId: actor.tenant.id, ...(id ? { id } : { name: entry.name }) },
    orderBy: { createdAt: "asc" },
  });
  if (!row) return created("theme", (await createTheme(actor, entry, tx)).id);
  const { theme: after, changed } = await updateTheme(actor, row.id, patch, tx);
  return { kind: "theme", name: row.id, created: false, changed, before: toTheme(row), after };
}

export async function applyGroup(tx: Transaction, actor: Actor, entry: NewGroup): Promise<Change> {
  const { slug = slugOf(entry.name) ?? "", type, members, ...patch } = entry;
  const before = await findGroup(actor.tenant, slug, tx);
  if (!before) return created("group", (await createGroup(actor, entry, tx)).slug);
  if (type && type !== before.type)
    throw invalidField(
      "type",
      "invalid_value",
      `A group's type cannot be changed, and this one's is ${before.type}.`,
    );
  const { group: after, changed } = await updateGroup(actor, slug, patch, tx);
  if (await addMembers(tx, actor, slug, members)) changed.push("members");
  return { kind: "group", name: slug, created: false, changed, before, after };
}

export async function applyUser(tx: Transaction, actor: Actor, entry: NewUser): Promise<Change> {
  const name = identifierOf(entry) ?? "";
  const existing = await findUserByIdentifier(actor.tenant, name, tx);
  if (!existing) return created("user", name, (await createUser(actor, entry, tx)).temporaryPassword);
  if (existing.unclaimed || (name === entry.phone && !isReachedAt(existing, name))) {
    // Whoever typed it would get this entry's role, and keep their own password.
    throw conflict(
      entry.email ? "email" : "phone",
      "An account has this address without having proved it. Verify or delete that account first.",
    );
  }
  // A password, and the demand to change it, are only the first one.
  const { password, passwordHash, generatePassword, requirePasswordReset, ...profile } = entry;
  const { user: after, changed } = await updateUser(actor, existing.id, profile, tx);
  return { kind: "user", name, created: false, changed, before: viewManagedUser(existing), after };
}

export async function applyClient(tx: Transaction, actor: Actor, entry: NewClient): Promise<Change> {
  const { id, ...fields } = entry;
  const existing = await findManagedClient(actor.tenant, id ? { id } : { slug: fields.slug ?? "" }, tx);
  const { client, changed } = existing
    ? await updateClient(actor, existing.id, fields, tx)
    : { client: await createClient(actor, entry, tx), changed: [] };
  const { secret, ...after } = client;
  return {
    kind: "client",
    name: client.id,
    created: !existing,
    changed,
    before: existing ? viewClient(existing) : undefined,
    after,
    generated: entry.secret ? undefined : secret,
  };
}
