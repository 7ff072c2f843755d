import { type Actor, systemActor } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { findManagedClient } from "@/lib/clients/directory";
import { createClient, updateClient } from "@/lib/clients/manage";
import type { NewClient } from "@/lib/clients/schema";
import type { Transaction } from "@/lib/platform/database";
import { conflict } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { updateSettings } from "@/lib/settings/manage";
import type { Tenant } from "@/lib/tenants/tenant";
import { findAddressHolder, isReachedAt, mainAddress } from "@/lib/users/contact";
import { createUser, updateUser } from "@/lib/users/manage";
import type { NewUser } from "@/lib/users/schema";
import type { Manifest } from "./manifest";

export interface Change {
  /** Such as `user ana@example.com`. */
  subject: string;
  created: boolean;
  /** The names of the fields that an update changed. */
  changed: string[];
  /** A secret or password that was made for this entry, and cannot be read again. */
  generated?: string;
}

/** Creates and updates through the same functions as the admin API, and never deletes. */
export async function applyManifest(tx: Transaction, actor: Actor, manifest: Manifest): Promise<Change[]> {
  const changes: Change[] = [];
  async function applyEntry(path: string, applying: Promise<Change>): Promise<void> {
    const change = await applying.catch((error: unknown) => {
      throw manifest.locate(path, error);
    });
    if (change.created || change.changed.length > 0) changes.push(change);
  }

  const { changed } = await updateSettings(actor, manifest.settings, tx);
  if (changed.length > 0) changes.push({ subject: "settings", created: false, changed });

  // Owners first, so that one manifest can name a new owner and demote the old one, in either order.
  const ownersFirst = [...manifest.users.entries()].sort(
    ([, first], [, second]) => Number(second.role === OWNER) - Number(first.role === OWNER),
  );
  for (const [index, user] of ownersFirst) await applyEntry(`users.${index}`, applyUser(tx, actor, user));
  for (const [index, client] of manifest.clients.entries()) {
    await applyEntry(`clients.${index}`, applyClient(tx, actor, client));
  }
  return changes;
}

/** At start, so that a restart does not undo what admins have since changed in the console. */
export async function applyManifestIfChanged(tx: Transaction, tenant: Tenant, manifest: Manifest) {
  const manifestDigest = runtime().vault.keyedDigest("manifest", manifest.written);
  const where = { id: tenant.id };
  if ((await tx.db.tenant.findUniqueOrThrow({ where })).manifestDigest === manifestDigest) return [];
  const changes = await applyManifest(tx, systemActor(tenant), manifest);
  await tx.db.tenant.update({ where, data: { manifestDigest } });
  return changes;
}

async function applyUser(tx: Transaction, actor: Actor, entry: NewUser): Promise<Change> {
  const address = mainAddress(entry) ?? "";
  const subject = `user ${address}`;
  const existing = await findAddressHolder(actor.tenant, address, tx);
  if (!existing) {
    const { temporaryPassword } = await createUser(actor, entry, tx);
    return { subject, created: true, changed: [], generated: temporaryPassword };
  }
  if (existing.unclaimed || !isReachedAt(existing, address)) {
    // Whoever typed it would get this entry's role, and keep their own password.
    throw conflict(
      entry.email ? "email" : "phone",
      "An account has this address without having proved it. Verify or delete that account first.",
    );
  }
  // A password, and the demand to change it, are only the first one.
  const { password, passwordHash, generatePassword, requirePasswordReset, ...profile } = entry;
  const { changed } = await updateUser(actor, existing.id, profile, tx);
  return { subject, created: false, changed };
}

async function applyClient(tx: Transaction, actor: Actor, entry: NewClient): Promise<Change> {
  const { id, ...fields } = entry;
  const existing = await findManagedClient(actor.tenant, id ? { id } : { slug: fields.slug ?? "" }, tx);
  const { client, changed } = existing
    ? await updateClient(actor, existing.id, fields, tx)
    : { client: await createClient(actor, entry, tx), changed: [] };
  return {
    subject: `client ${client.id}`,
    created: !existing,
    changed,
    generated: entry.secret ? undefined : client.secret,
  };
}
