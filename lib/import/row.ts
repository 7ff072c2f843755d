// One entry, checked and put in the form in which it is stored.
import { z } from "zod";
import { isVerifiableHash } from "@/lib/passwords/hashing";
import { NewPassword } from "@/lib/passwords/policy";
import { listSplitAt, NAME_SEPARATORS, WORD_SEPARATORS } from "@/lib/platform/cell-lists";
import type { Prisma } from "@/lib/platform/database";
import { badRequest } from "@/lib/platform/errors";
import { clip, Entitlements, isStorableText, isUuid, validate, WebUrl } from "@/lib/platform/validation";
import { identifierOf } from "@/lib/users/contact";
import {
  Email,
  Locale,
  MAX_EMAIL_LENGTH,
  MAX_NAME_LENGTH,
  normalizeEmail,
  Phone,
  Username,
} from "@/lib/users/schema";
import type { Entry, RawUser } from "./headings";

const TRUE_WORDS =
  "true t yes y 1 x ✓ on active enabled wahr ja vrai oui verdadero sí si vero waar verdadeiro";
const FALSE_WORDS = "false f no n 0 off inactive disabled falsch nein faux non falso onwaar";

const Switch = z.union(
  [z.boolean(), z.stringbool({ truthy: TRUE_WORDS.split(" "), falsy: FALSE_WORDS.split(" ") })],
  { error: "Must be true or false." },
);

/** A column called status can mean anything, so only words that shut someone out count. */
const SHUT_OUT =
  /^(inactive|banned|deleted|disabled|deactivated|blocked|suspended|locked|terminated|deprovisioned)$/i;

const Name = z.string().max(MAX_NAME_LENGTH);

/** A fault in one of these stops the row. */
const Essentials = z
  .object({
    email: Email,
    emailVerified: Switch,
    phoneVerified: Switch,
    name: Name,
    firstName: Name,
    lastName: Name,
    role: z.string().toLowerCase(),
    isActive: Switch,
    blocked: Switch,
    requirePasswordReset: Switch,
    groups: listSplitAt(NAME_SEPARATORS),
    entitlements: listSplitAt(WORD_SEPARATORS).pipe(Entitlements),
  })
  .partial();

/** The person is imported without one of these that is at fault. */
const OPTIONAL = { username: Username, phone: Phone, picture: WebUrl, locale: Locale };

export interface Candidate {
  data: Omit<Prisma.UserCreateManyInput, "tenantId">;
  password: string | undefined;
  groups: string[];
  notes: string[];
}

/** Spreadsheets pad cells, with no-break spaces too, and a blank one means that there is no value. Passwords stay as they are. */
function cleaned(raw: RawUser): RawUser {
  const entries = Object.entries(raw).map(([field, value]): [string, unknown] => {
    const text = typeof value === "number" ? String(value) : value;
    return [
      field,
      typeof text === "string" && field !== "password"
        ? text
            .replace(/[\u200b\ufeff]/g, "")
            .trim()
            .normalize("NFC")
        : text,
    ];
  });
  return Object.fromEntries(
    entries.filter(([, value]) => value !== "" && value !== null && value !== undefined),
  );
}

function optionalFields(user: RawUser, email: string | undefined, notes: string[]) {
  const fields: Partial<Record<keyof typeof OPTIONAL, string>> = {};
  for (const [field, schema] of Object.entries(OPTIONAL) as [keyof typeof OPTIONAL, z.ZodString][]) {
    const given = user[field];
    // Keycloak often has the address as the username.
    if (
      given === undefined ||
      (field === "username" && typeof given === "string" && normalizeEmail(given) === email)
    )
      continue;
    const { data, error } = schema.safeParse(
      field === "locale" && typeof given === "string" ? given.replace("_", "-") : given,
    );
    const lostItsPlus = field === "phone" && typeof given === "string" && /^[\d.,E+]+$/i.test(given);
    if (error)
      notes.push(
        `${field} is left out: ${error.issues[0]?.message}${lostItsPlus ? " A spreadsheet may have turned it into a number." : ""}`,
      );
    else fields[field] = data;
  }
  return fields;
}

/** The forms of crypt and PHC, Django, LDAP, and a bare digest in hex. */
const HASH_LIKE =
  /^\s*(\$[\w-]+\$.+\$|\$[PH]\$|(pbkdf2|argon2|bcrypt|scrypt)\w*[$:]|\{[\w-]+\}\S{20}|([\da-f]{32}|[\da-f]{40}|[\da-f]{64}|[\da-f]{128})\s*$)/i;

function credentialOf(user: RawUser, notes: string[]) {
  // Many apps call their column of hashes "password". Taken as one, it would let anyone in who has the old table.
  const misplaced =
    typeof user.password === "string" && HASH_LIKE.test(user.password) ? user.password.trim() : undefined;
  const password = misplaced ? undefined : user.password;
  const passwordHash = user.passwordHash ?? misplaced;
  if (typeof passwordHash === "string" && passwordHash.length <= 512 && isVerifiableHash(passwordHash))
    return { passwordHash };
  const chosen = NewPassword.safeParse(password).data;
  if (chosen !== undefined) return { password: chosen };
  if (password === undefined && passwordHash === undefined) return {};
  notes.push(
    `${passwordHash === undefined ? "The password is too short or too common" : "The hash is of a kind that Portico does not check"}, so they must reset their password.`,
  );
  return { needsReset: true };
}

/** For the report. In a row whose cells have slipped, what stands under email may be a password. */
export function labelOf({ user: { email, phone, username, ...rest }, fault }: Entry): string | null {
  const valid = Email.safeParse(email).data ?? Phone.safeParse(phone).data;
  if (valid) return valid;
  if (fault) return null;
  if ("password" in rest || "passwordHash" in rest) return Username.safeParse(username).data ?? null;
  const typed = [email, phone, username].find(
    (value): value is string => typeof value === "string" && value !== "",
  );
  return clip(typed, MAX_EMAIL_LENGTH) ?? null;
}

/** Throws a validation error that names each field at fault. */
export function candidateOf({ user: raw, notes = [] }: Entry): Candidate {
  const user = cleaned(raw);
  if (
    Object.values(user)
      .flat()
      .some((value) => typeof value === "string" && !isStorableText(value))
  )
    throw badRequest("The entry holds a NUL character or invalid Unicode.");
  // Where people sign in with their address, it may stand under username alone.
  user.email ??= Email.safeParse(user.username).data;
  const { blocked, groups = [], ...essentials } = validate(Essentials, user);
  const fields = optionalFields(user, essentials.email, notes);
  if (!identifierOf({ ...essentials, ...fields }))
    throw badRequest(["There is no usable email address, username or phone number.", ...notes].join(" "));

  const { password, passwordHash, needsReset } = credentialOf(user, notes);
  const isActive = (essentials.isActive ?? true) && !blocked;
  if (raw.isActive === "" && isActive)
    notes.push("Its cell under isActive is blank, so the account is active.");
  const isShutOut = typeof user.status === "string" && SHUT_OUT.test(user.status);
  if (isActive && isShutOut) notes.push("Because of its status, the account is deactivated.");
  const data = {
    ...essentials,
    ...fields,
    // Keeping a UUID keeps the `sub` by which apps know the person.
    id: typeof user.id === "string" && isUuid(user.id) ? user.id.toLowerCase() : undefined,
    emailVerified: Boolean(essentials.email && essentials.emailVerified),
    phoneVerified: Boolean(fields.phone && essentials.phoneVerified),
    isActive: isActive && !isShutOut,
    requirePasswordReset: needsReset ?? essentials.requirePasswordReset,
    passwordHash,
  };
  return { data, password, groups, notes };
}
