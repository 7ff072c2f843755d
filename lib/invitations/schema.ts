import { z } from "zod";
import { MEMBER } from "@/lib/groups/schema";
import { PageQuery } from "@/lib/platform/paging";
import { optionalText, setOf, Slug } from "@/lib/platform/validation";
import { Email, MAX_NAME_LENGTH } from "@/lib/users/schema";

/** What an invitation gives. */
const terms = {
  clientId: z.string().max(200).nullable().optional(),
  role: z.string().trim().min(1).max(64).default("member"),
  /** Ids or slugs. */
  groups: setOf(z.string().max(64), 20).default([]),
  groupRole: Slug.default(MEMBER),
  /** Slugs. With any, it is accepted only through one of these providers. */
  requiredProviderKeys: setOf(Slug, 20).default([]),
  ttlDays: z.int().min(1).max(30).optional(),
  /** Kept with the invitation for your own use. */
  context: z
    .record(z.string(), z.unknown())
    .refine((value) => JSON.stringify(value).length <= 4096, "Must be at most 4,096 characters as JSON.")
    .optional(),
};
export type Terms = z.output<z.ZodObject<typeof terms>>;

export const NewInvitation = z.strictObject({
  ...terms,
  email: Email,
  givenName: optionalText(MAX_NAME_LENGTH),
  familyName: optionalText(MAX_NAME_LENGTH),
});

export const NewInvitations = z.strictObject({
  ...terms,
  emails: setOf(Email, 500).min(1, "Give at least one address."),
});

export const MaxUses = z.int().min(1).max(10_000);

export const NewInviteLink = z.strictObject({ ...terms, maxUses: MaxUses });

export const InvitationStatus = z.enum(["pending", "accepted", "revoked", "expired"]);
export type InvitationStatus = z.output<typeof InvitationStatus>;

export const InvitationQuery = PageQuery.extend({
  status: InvitationStatus.optional(),
  clientId: z.string().max(200).optional(),
});

export const InvitationView = z.object({
  id: z.string(),
  email: z.string().nullable(),
  status: InvitationStatus,
  clientId: z.string().nullable(),
  clientName: z.string().nullable(),
  role: z.string(),
  groupIds: z.array(z.string()),
  groupRole: z.string(),
  requiredProviderKeys: z.array(z.string()),
  context: z.record(z.string(), z.unknown()).nullable(),
  uses: z.number(),
  maxUses: z.number(),
  createdAt: z.date(),
  expiresAt: z.date(),
  acceptedAt: z.date().nullable(),
});
export type InvitationView = z.output<typeof InvitationView>;

/** `link` is there, once, for an invitation that was not mailed. */
export const IssuedInvitation = InvitationView.extend({ link: z.string().optional() });
