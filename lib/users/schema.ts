import { z } from "zod";
import { PasswordHash } from "@/lib/passwords/hashing";
import { NewPassword } from "@/lib/passwords/policy";
import { PageQuery } from "@/lib/platform/paging";
import { blankAsNull, Entitlements, ignoring, optionalText, WebUrl } from "@/lib/platform/validation";

export const MAX_EMAIL_LENGTH = 254;
export const MAX_NAME_LENGTH = 200;

/** The one spelling under which an address is stored and looked up. */
export function normalizeEmail(typed: string): string {
  return typed.trim().normalize("NFC").toLowerCase();
}

const EMAIL_FORMAT = /^[^\s\p{C}@<>()[\]\\,;:"]+@[\p{L}\p{M}\p{N}-]+(\.[\p{L}\p{M}\p{N}-]+)+$/u;

export const Email = z
  .string()
  .overwrite(normalizeEmail)
  .max(MAX_EMAIL_LENGTH, { abort: true })
  .regex(EMAIL_FORMAT, "Enter an email address like name@example.com.");

export const Username = z
  .string()
  .trim()
  .toLowerCase()
  .regex(
    /^[a-z][a-z0-9._-]{1,63}$/,
    "Use 2 to 64 letters, digits, dots, dashes or underscores, a letter first.",
  );

/** A number copied from a phone's contacts comes wrapped in invisible direction marks. */
function normalizePhone(typed: string): string {
  return typed.normalize("NFKC").replace(/[\s().\p{Pd}\p{Cf}]/gu, "");
}

const PHONE_FORMAT = /^\+[1-9]\d{6,14}$/;

export const Phone = z
  .string()
  .overwrite(normalizePhone)
  .regex(PHONE_FORMAT, "Enter the number with its country code, like +1 202 555 0143.");

/** The stored spelling of an email address, a phone number or a username. */
export function normalizeIdentifier(typed: string): string {
  return PHONE_FORMAT.test(normalizePhone(typed)) ? normalizePhone(typed) : normalizeEmail(typed);
}

export const EmailOrPhone = z
  .string()
  .overwrite(normalizeIdentifier)
  .max(MAX_EMAIL_LENGTH, { abort: true })
  .refine((text) => EMAIL_FORMAT.test(text) || PHONE_FORMAT.test(text), {
    error: "Enter an email address, or a phone number with its country code.",
    params: { code: "address_format" },
  });

export const Locale = z
  .string()
  .trim()
  .max(35, { abort: true })
  .regex(/^[a-z]{2,3}(-[a-z0-9]{2,8})*$/i, "Enter a language tag like en or pt-BR.");

const addressPart = z.string().trim().min(1).max(300).optional();
export const Address = z.strictObject({
  streetAddress: addressPart,
  locality: addressPart,
  region: addressPart,
  postalCode: addressPart,
  country: addressPart,
});
export type Address = z.output<typeof Address>;

const profile = {
  email: blankAsNull(Email).optional(),
  emailVerified: z.boolean().optional(),
  username: blankAsNull(Username).optional(),
  phone: blankAsNull(Phone).optional(),
  phoneVerified: z.boolean().optional(),
  name: optionalText(MAX_NAME_LENGTH),
  firstName: optionalText(MAX_NAME_LENGTH),
  lastName: optionalText(MAX_NAME_LENGTH),
  picture: blankAsNull(WebUrl).optional(),
  locale: blankAsNull(Locale).optional(),
  address: Address.nullable().optional(),
  role: z.string().trim().min(1).max(64).optional(),
  isActive: z.boolean().optional(),
  requirePasswordReset: z.boolean().optional(),
  entitlements: Entitlements.optional(),
};

const passwordChoice = {
  password: NewPassword.optional(),
  passwordHash: PasswordHash.optional(),
  generatePassword: z.boolean().optional(),
};
export type PasswordChoice = z.output<z.ZodObject<typeof passwordChoice>>;

function choicesMade({ password, passwordHash, generatePassword }: PasswordChoice): number {
  return [password, passwordHash, generatePassword].filter(Boolean).length;
}

const ONE_CHOICE = { path: ["password"], error: "Give one of password, passwordHash and generatePassword." };

export const NewUser = z
  .strictObject({ ...profile, ...passwordChoice })
  .refine((user) => user.email ?? user.phone ?? user.username, {
    path: ["email"],
    error: "This field is required.",
    params: { code: "invalid_type" },
    // Reported together with the faults of other fields.
    when: ({ value }) => typeof value === "object" && value !== null,
  })
  .refine((user) => choicesMade(user) <= 1, ONE_CHOICE);
export type NewUser = z.output<typeof NewUser>;

export const UserPatch = ignoring(
  [
    "id",
    "hasPassword",
    "lastSignInAt",
    "createdAt",
    "updatedAt",
    "status",
    "bannedUntil",
    "banReason",
    "deletedAt",
  ],
  z.strictObject(profile),
);
export type UserPatch = z.output<typeof UserPatch>;

export const PasswordChange = z
  .strictObject({ ...passwordChoice, requirePasswordReset: z.boolean().default(false) })
  .refine((change) => choicesMade(change) === 1, ONE_CHOICE);
export type PasswordChange = z.output<typeof PasswordChange>;

const UserStatus = z.enum(["active", "inactive", "banned", "deleted"]);

export const UserQuery = PageQuery.extend({
  role: z.string().max(64).optional(),
  status: UserStatus.optional(),
  /** A slug. */
  group: z.string().max(64).optional(),
  mfa: z.enum(["on", "off"]).optional(),
});
export type UserQuery = z.output<typeof UserQuery>;

const text = z.string().nullable();

export const UserView = z.object({
  id: z.string(),
  email: text,
  emailVerified: z.boolean(),
  username: text,
  phone: text,
  phoneVerified: z.boolean(),
  name: text,
  firstName: text,
  lastName: text,
  picture: text,
  locale: text,
  address: Address.nullable(),
  role: z.string(),
  isActive: z.boolean(),
  hasPassword: z.boolean(),
  requirePasswordReset: z.boolean(),
  lastSignInAt: z.date().nullable(),
  createdAt: z.date(),
  updatedAt: z.date(),
});
export type UserView = z.output<typeof UserView>;

/** What admins see. */
export const ManagedUser = UserView.extend({
  entitlements: z.array(z.string()),
  status: UserStatus,
  bannedUntil: z.date().nullable(),
  banReason: text,
  deletedAt: z.date().nullable(),
});
export type ManagedUser = z.output<typeof ManagedUser>;

export const UserWithPassword = ManagedUser.extend({ temporaryPassword: z.string().optional() });
