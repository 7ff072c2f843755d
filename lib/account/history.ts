import { z } from "zod";
import { db } from "@/lib/platform/database";
import type { Self } from "@/lib/users/self";
import { placeFields, placeOf } from "./sessions";

const text = z.string().nullable().default(null);

export const SignInView = z.object({
  id: z.string(),
  success: z.boolean(),
  method: text,
  secondFactor: text,
  reason: text,
  clientId: text,
  ...placeFields,
  createdAt: z.date(),
});
export type SignInView = z.output<typeof SignInView>;

/** The newest first. Successes and failures each get `limit`, so a flood of guesses hides no break-in. */
export async function signInHistory(
  { tenant, user }: Pick<Self, "tenant" | "user">,
  limit = 25,
): Promise<SignInView[]> {
  const newest = (which: object) =>
    db().auditEntry.findMany({
      where: { tenantId: tenant.id, ...which },
      orderBy: { id: "desc" },
      take: limit,
    });
  const entries = await Promise.all([
    newest({ action: "sign_in.succeeded", actorId: user.id }),
    newest({ action: "sign_in.failed", targetId: user.id }),
  ]);
  const sorted = entries.flat().sort((first, second) => Number(second.id - first.id));
  return Promise.all(
    sorted.map(async (entry) =>
      SignInView.parse({
        ...(entry.details as object),
        ...(await placeOf(entry)),
        id: String(entry.id),
        success: entry.action === "sign_in.succeeded",
        createdAt: entry.createdAt,
      }),
    ),
  );
}
