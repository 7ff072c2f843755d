// What the forms of a sign-in share: each carries on where the person was going.
import { z } from "zod";
import { type Ticket, TypedCode } from "@/lib/links/codes";
import { canSend } from "@/lib/messages/channels";
import { DAY } from "@/lib/platform/clock";
import { DomainError } from "@/lib/platform/errors";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { clip, validate } from "@/lib/platform/validation";
import type { Browser } from "@/lib/sessions/session";
import { advance } from "@/lib/sign-in/advance";
import { findAttempt, newAttempt, safeReturnTo, setProof } from "@/lib/sign-in/attempt";
import { checkedJourney, type Journey } from "@/lib/sign-in/journey";
import { WalletOutput } from "@/lib/sign-in/methods/solana";
import type { Proof } from "@/lib/sign-in/proof";
import { type Tenant, tenantUrl } from "@/lib/tenants/tenant";
import { Email, EmailOrPhone, MAX_EMAIL_LENGTH } from "@/lib/users/schema";
import type { Onward } from "./browser-endpoint";
import { answerStep, type Fields, type Submission } from "./hosted-form";
import { requiredProviderOf } from "@/lib/providers/routing";
import type { Provider } from "@/lib/providers/provider";
import { waitingLink } from "@/lib/sign-in/pending-link";

export const JOURNEY_FIELDS = ["attempt", "client_slug", "returnTo", "ui_locales"];

/** Where a message went. It travels in the page's address, which is no place for it in the clear. */
export const sentTo = defineSealedParameter<string>("sent-to", DAY);

export function journeyIn(tenant: Tenant, browser: Browser, fields: Fields): Promise<Journey> {
  const { attempt: attemptId, client_slug: clientSlug, returnTo, ui_locales: uiLocales } = fields;
  return checkedJourney(tenant, browser, {
    attemptId: clip(attemptId, 100),
    clientSlug,
    returnTo,
    uiLocales,
  });
}

export function journeyFields({ attemptId, clientSlug, returnTo, uiLocales }: Journey): Fields {
  // An attempt knows the rest itself.
  if (attemptId) return { attempt: attemptId, client_slug: clientSlug };
  return { client_slug: clientSlug, returnTo, ui_locales: uiLocales };
}

export function journeyUrl(tenant: Tenant, path: string, journey: Journey, more: Fields = {}): string {
  return tenantUrl(tenant, path, { ...journeyFields(journey), ...more });
}

/** The address that was typed into the field `email`, or the one that an earlier message went to. */
export function addressIn({ visit: { tenant }, fields }: Submission): string {
  const schema = z.object({ email: canSend(tenant, "sms") ? EmailOrPhone : Email });
  return sentTo.open(tenant.id, fields.to) ?? validate(schema, fields).email;
}

/** The page that says a message is on its way. */
export function sentPage(
  { visit: { tenant }, fields }: Submission,
  path: string,
  journey: Journey,
  address: string,
) {
  return journeyUrl(tenant, path, journey, {
    to: sentTo.seal(tenant.id, address),
    notice: fields.to && "sentAgain",
  });
}

export const CodeForm = z.object({ code: TypedCode });

export function ticketIn({ visit, fields }: Submission): Ticket {
  if (fields.token) return { token: fields.token };
  return { address: sentTo.open(visit.tenant.id, fields.to) ?? "", code: validate(CodeForm, fields).code };
}

/** What the page's script has put into the field `credential`. */
export function credentialIn<Schema extends z.ZodType>(
  { credential = "" }: Fields,
  schema: Schema,
): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(credential));
  } catch {
    throw new DomainError(400, "invalid_passkey", "The passkey was not accepted. Try again.");
  }
}

/** The same for a wallet. */
export function walletOutputIn(fields: Fields): WalletOutput {
  try {
    return credentialIn(fields, WalletOutput);
  } catch {
    throw new DomainError(400, "invalid_signature", "The wallet's answer was not accepted. Try again.");
  }
}

/** For a form of the login page. An attempt that is over is explained before any credential is checked. */
export async function signInBy(submission: Submission, prove: () => Promise<Proof>): Promise<Onward> {
  const { visit, browser, fields } = submission;
  if (!fields.attempt) {
    const returnTo = safeReturnTo(fields.returnTo) ?? null;
    return advance(visit, browser, newAttempt({ proof: await prove(), returnTo }));
  }
  // Only the proof is stored here. A double click abandons the first answer, and must not lose a code with it.
  return answerStep(submission, async (attempt) => {
    await setProof(attempt, await prove());
  });
}

/** On to a provider, which is told the address that the person typed. */
export function startAt(tenant: Tenant, provider: Provider, journey: Journey, address: string): Onward {
  const to = sentTo.seal(tenant.id, clip(address, MAX_EMAIL_LENGTH) ?? "");
  return {
    destination: journeyUrl(tenant, "/login/provider/start", journey, { provider: provider.slug, to }),
  };
}

/** No code or new password would let in an address whose company requires its own provider. */
export async function toRequiredProvider(
  { visit: { tenant }, browser }: Submission,
  journey: Journey,
  address: string,
): Promise<Onward | undefined> {
  // They have been to the provider, and need a code or a password to prove the account that it is to be linked to.
  const { attempt } = journey.attemptId ? await findAttempt(tenant, browser, journey.attemptId) : {};
  if (attempt && (await waitingLink(tenant, attempt))) return undefined;
  const provider = await requiredProviderOf(tenant, address);
  return provider && startAt(tenant, provider, journey, address);
}
