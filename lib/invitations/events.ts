import type { EventType } from "@/lib/events/catalogue";
import { publish } from "@/lib/events/publish";
import type { Transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { WITH_CLIENT } from "./invitation";

/** `userId` is whoever accepted it. */
export async function publishInvitation(
  tx: Transaction,
  tenant: Tenant,
  type: Extract<EventType, `invitation.${string}`>,
  { id, userId }: { id: string; userId?: string },
): Promise<void> {
  const invitation = await tx.db.invitation.findUniqueOrThrow({ where: { id }, ...WITH_CLIENT });
  const { client, clientRowId, email, role, groupIds, context, expiresAt } = invitation;
  await publish(tx, tenant, [
    {
      type,
      aggregateId: id,
      userId,
      clientRowId,
      data: { clientId: client?.id ?? null, expiresAt, context },
      linkable: { role, groupIds },
      profile: { email },
    },
  ]);
}
