// Fields and answers that several calls under /api/auth share.
import { z } from "zod";
import { type Ticket, TypedCode } from "@/lib/links/codes";
import { FACTOR_TYPES } from "@/lib/mfa/factors";
import { invalidField } from "@/lib/platform/errors";
import { Email, EmailOrPhone, Phone } from "@/lib/users/schema";

export const LinkToken = z.string().trim().min(1).max(200);

/** For the look and the language of a message, and for where its link leads on to. */
export const JourneyFields = z.object({
  clientSlug: z.string().max(64).optional(),
  returnTo: z.string().max(1100).optional(),
  uiLocales: z.string().max(100).optional(),
});

export const AddressFields = z.object({
  identifier: EmailOrPhone.optional(),
  email: Email.optional(),
  phoneNumber: Phone.optional(),
});

export function addressOf({
  identifier,
  email,
  phoneNumber,
}: z.output<typeof AddressFields>): string | undefined {
  return identifier ?? email ?? phoneNumber;
}

export const TicketFields = z.object({ token: LinkToken.optional(), code: TypedCode.optional() });

export function ticketOf(
  { token, code }: z.output<typeof TicketFields>,
  address: string | undefined,
): Ticket {
  if (token) return { token };
  if (code && address) return { address, code };
  throw invalidField(
    "token",
    "required",
    "Give the link's token, or the code with the address that it went to.",
  );
}

export const FactorParams = z.object({ type: z.enum(FACTOR_TYPES) });

export const EnrollableParams = z.object({ type: z.enum([...FACTOR_TYPES, "passkey"]) });

export const PasskeyOptions = z.object({ publicKey: z.custom<object>() });

export const Accepted = z.object({ msg: z.string() });

/** The same whether or not there is an account, and whether or not a throttle held the message back. */
export const ACCEPTED = { msg: "If a message is due for this address, it is on its way." };

export const SignedOut = z.object({ authenticated: z.literal(false) });
export const SIGNED_OUT = { authenticated: false } as const;
