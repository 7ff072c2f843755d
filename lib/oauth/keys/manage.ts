import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { SIGNING_ALGORITHMS } from "@/lib/clients/schema";
import { DAY, fromNow, now } from "@/lib/platform/clock";
import { db, type Transaction, transaction } from "@/lib/platform/database";
import { inUse, notFound } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";
import { keyCache } from "./key-ring";
import { createKey, lastUseAfter } from "./rotation";

export const NewSigningKey = z.strictObject({
  algorithm: z.enum(SIGNING_ALGORITHMS).default("ES256"),
  /** Seconds for which the key is only published, so that apps have it before it signs. */
  delay: z
    .int()
    .min(0)
    .max(7 * DAY)
    .default(0),
});

export const SigningKeyView = z.object({
  id: z.string(),
  kid: z.string(),
  algorithm: z.string(),
  isActive: z.boolean(),
  status: z.enum(["upcoming", "signing", "retiring"]),
  createdAt: z.date(),
  signsFrom: z.date(),
  publishedUntil: z.date().nullable(),
});
type SigningKeyView = z.output<typeof SigningKeyView>;

async function publishedRows(tenant: Tenant, tx?: Transaction): Promise<SigningKeyView[]> {
  const time = now();
  const rows = await (tx?.db ?? db()).signingKey.findMany({
    where: { tenantId: tenant.id, OR: [{ publishedUntil: null }, { publishedUntil: { gt: time } }] },
    orderBy: { signsFrom: "desc" },
  });
  return rows.map((row) => {
    const isActive =
      rows.find(({ algorithm, signsFrom }) => algorithm === row.algorithm && signsFrom <= time) === row;
    const status = isActive ? "signing" : row.signsFrom > time ? "upcoming" : "retiring";
    return SigningKeyView.parse({ ...row, id: row.kid, isActive, status });
  });
}

export function listSigningKeys(actor: Actor): Promise<SigningKeyView[]> {
  requirePermission(actor, "settings:read");
  return publishedRows(actor.tenant);
}

export function generateSigningKey(actor: Actor, { algorithm, delay }: z.output<typeof NewSigningKey>) {
  requirePermission(actor, "settings:write");
  const { tenant } = actor;
  return transaction(async (tx) => {
    await tx.lock(`signing-keys:${tenant.id}`);
    const handover = fromNow(delay);
    for (const { kid, status } of (await publishedRows(tenant, tx)).filter(
      (key) => key.algorithm === algorithm,
    )) {
      // One that was waiting for its turn has signed nothing.
      if (status === "upcoming") await tx.db.signingKey.delete({ where: { kid } });
      if (status === "signing")
        await tx.db.signingKey.update({ where: { kid }, data: { publishedUntil: lastUseAfter(handover) } });
    }
    const kid = await createKey(tx, actor, algorithm, handover);
    return SigningKeyView.parse((await publishedRows(tenant, tx)).find((key) => key.kid === kid));
  });
}

/** For a key that may have leaked. The tokens that it signed stop working. */
export function withdrawSigningKey(actor: Actor, kid: string): Promise<{ id: string }> {
  requirePermission(actor, "settings:write");
  return transaction(async (tx) => {
    await tx.lock(`signing-keys:${actor.tenant.id}`);
    const key = (await publishedRows(actor.tenant, tx)).find((found) => found.kid === kid);
    if (!key) throw notFound("signing key");
    if (key.status !== "retiring")
      throw inUse("This key signs, or is about to. Generate its successor first.");
    await tx.db.signingKey.delete({ where: { kid } });
    await audit(tx, actor, { action: "signing_key.withdrawn", targetId: kid });
    await keyCache.dropOnCommit(tx, actor.tenant.id);
    return { id: kid };
  });
}
