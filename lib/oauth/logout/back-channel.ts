// OpenID Connect Back-Channel Logout 1.0. `signOutOfApps` queues what is sent here.
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit, systemSource } from "@/lib/audit/audit";
import { clientsOf } from "@/lib/clients/client";
import { findManagedClient } from "@/lib/clients/directory";
import type { SigningAlgorithm } from "@/lib/clients/schema";
import type { Courier } from "@/lib/deliveries/attempt";
import { type DeliveryQuery, listDeliveries, replayDelivery } from "@/lib/deliveries/history";
import { epochSeconds, MINUTE } from "@/lib/platform/clock";
import { randomToken } from "@/lib/platform/crypto";
import { db, transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { LOGOUT_EVENT, type QueuedLogout } from "@/lib/sessions/apps";
import { identifierFor } from "@/lib/tenants/pairwise";
import { signJwt } from "../keys/jwt";

/** §4 advises two minutes at most. */
const TOKEN_LIFETIME = 2 * MINUTE;

export const logoutCourier: Courier = {
  async write(tenant, { endpointId, body }) {
    const client = await db().client.findFirst({ where: { ...clientsOf(tenant), rowId: endpointId } });
    if (!client?.backchannelLogoutUri) return undefined;
    const { userId, sessionId } = JSON.parse(body) as QueuedLogout;
    const iat = epochSeconds();
    // §2.4. It has no nonce, so it cannot pass as an ID token.
    const token = await signJwt(tenant, client.idTokenAlg as SigningAlgorithm, "logout+jwt", {
      iss: tenant.issuer,
      aud: client.id,
      sub: identifierFor(tenant, client, userId),
      sid: identifierFor(tenant, client, sessionId),
      iat,
      exp: iat + TOKEN_LIFETIME,
      jti: randomToken(16),
      events: { [LOGOUT_EVENT]: {} },
    });
    return {
      url: client.backchannelLogoutUri,
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: new URLSearchParams({ logout_token: token }).toString(),
    };
  },

  async onSettled(tx, tenant, { endpointId, body }, hasArrived) {
    const { userId, sessionId } = JSON.parse(body) as QueuedLogout;
    const client = await tx.db.client.findUnique({ where: { rowId: endpointId }, select: { id: true } });
    await audit(tx, systemSource(tenant), {
      action: hasArrived ? "logout.delivered" : "logout.failed",
      targetId: sessionId,
      details: { userId, clientId: client?.id },
    });
  },
};

async function logoutsOf(actor: Actor, permission: "clients:read" | "clients:write", id: string) {
  requirePermission(actor, permission, { type: "client", id });
  const client = await findManagedClient(actor.tenant, { id });
  if (!client) throw notFound("client");
  return { endpointId: client.rowId, maySee: () => true };
}

export async function listLogouts(actor: Actor, clientId: string, query: DeliveryQuery) {
  return listDeliveries(await logoutsOf(actor, "clients:read", clientId), query);
}

export async function replayLogout(actor: Actor, clientId: string, deliveryId: string) {
  const access = await logoutsOf(actor, "clients:write", clientId);
  return transaction(async (tx) => {
    const delivery = await replayDelivery(tx, access, deliveryId);
    await audit(tx, actor, { action: "logout.replayed", targetId: clientId, details: { deliveryId } });
    return delivery;
  });
}
