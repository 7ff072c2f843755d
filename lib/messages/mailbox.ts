import { type Actor, requirePermission } from "@/lib/access/actor";
import { ago, DAY } from "@/lib/platform/clock";
import { db, sweep } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";
import type { Tenant } from "@/lib/tenants/tenant";
import type { Mail } from "./compose";
import type { Delivery } from "./delivery";

const KEPT_FOR = DAY;
const SHOWN = 50;

type KeptMail = Pick<Mail, "to" | "subject" | "text">;

export async function keepInMailbox(tenant: Tenant, { to, subject, text }: Mail): Promise<Delivery> {
  const mailSealed = runtime().vault.seal(`mailbox:${tenant.id}`, JSON.stringify({ to, subject, text }));
  await db().mailboxMessage.create({ data: { tenantId: tenant.id, mailSealed } });
  console.log(
    `\nMail to ${to} (shown here because SMTP_URL is not set)\n${`${subject}\n\n${text}`.replace(/^(?=.)/gm, "  ")}`,
  );
  return { outcome: "sent" };
}

/** The newest first. Its links open any account, an owner's included. */
export async function readMailbox(actor: Actor) {
  requirePermission(actor, "owners:write");
  const tenantId = actor.tenant.id;
  const rows = await db().mailboxMessage.findMany({
    where: { tenantId },
    orderBy: { createdAt: "desc" },
    take: SHOWN,
  });
  return rows.map(({ id, createdAt, mailSealed }) => ({
    id,
    createdAt,
    ...(JSON.parse(runtime().vault.open(`mailbox:${tenantId}`, mailSealed)) as KeptMail),
  }));
}

export function sweepMailbox(): Promise<void> {
  return sweep("mailbox_messages", `"createdAt" < $1`, ago(KEPT_FOR));
}
