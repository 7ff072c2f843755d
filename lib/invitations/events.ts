import type { EventType } from "@/lib/events/catalogue";
import { publish } from "@/lib/events/publish";
import type { Transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { WITH_CLIENT } from "./invitation";

interface Occasion {
  id: string;
  /** Whoever accepted it. */
  userId?: string;
  /** The invited person is being erased, so their address must not be stored anew. */
  isErased?: boolean;
}

export async function publishInvitation(
  tx: Transaction,
  tenant: Tenant,
  type: Extract<EventType, `invitation.${string}`>,
  { id, userId, isErased }: Occasion,
): Promise<void> {
  const invitation = await tx.db.invitation.findUniqueOrThrow({ where: { id }, ...WITH_CLIENT });
  const { client, email, role, groupIds, context, expiresAt } = invitation;
  await publish(tx, tenant, [
    {
      type,
      aggregateId: id,
      userId,
      clientIds: client && !client.deletedAt ? [client.id] : [],
      data: { clientId: client?.id ?? null, expiresAt, context: isErased ? null : context },
      linkable: { role, groupIds },
      profile: { email: isErased ? null : email },
    },
  ]);
}
