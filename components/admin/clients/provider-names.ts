import type { Actor } from "@/lib/access/actor";
import { providerChoices } from "@/lib/providers/client-choice";

/** Each provider's name by its slug. */
export async function providerNames(actor: Actor): Promise<Record<string, string>> {
  return Object.fromEntries((await providerChoices(actor)).map(({ slug, name }) => [slug, name]));
}
