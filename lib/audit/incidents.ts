import type { Prisma, Transaction } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";

/** Each type, with what an admin should make of it. */
export const INCIDENT_CATALOGUE = {
  refresh_token_replay: {
    title: "Refresh token used twice",
    advice:
      "Every token of that sign-in has ended. Either the token was stolen, or the app does not store its successor.",
  },
  authorization_code_replay: {
    title: "Authorization code used twice",
    advice:
      "The tokens from that code have ended. Either the code was stolen, or the app repeats its request.",
  },
  password_guessing: {
    title: "Password guessed from several addresses",
    advice: "For an hour, the password works only in browsers where this person has signed in before.",
  },
  audit_chain_broken: {
    title: "Audit log tampered with",
    advice: "Someone changed the log's hash chain in the database. Run portico audit verify.",
  },
};

export interface Incident {
  type: keyof typeof INCIDENT_CATALOGUE;
  userId?: string;
  clientId?: string;
  details?: Prisma.InputJsonObject;
}

/** Records a sign of an attack, for an admin to acknowledge. */
export async function raiseIncident(
  tx: Transaction,
  { tenant, requestId }: { tenant: { id: string }; requestId: string | null },
  incident: Incident,
): Promise<void> {
  await tx.db.incident.create({ data: { tenantId: tenant.id, details: {}, ...incident } });
  tx.afterCommit(() => runtime().log.warn({ requestId, ...incident }, "security incident"));
}
