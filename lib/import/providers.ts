// What Keycloak's and Auth0's exports say in ways of their own.
import { z } from "zod";
import { type Entry, fieldNamed, IDENTIFIER_FIELDS } from "./headings";
import { listOfAnyLength } from "@/lib/platform/validation";

/** Stands for a hash that Portico cannot check. */
const FOREIGN_HASH = "unsupported";

const Strings = listOfAnyLength(z.string());

/** Keycloak keeps these two as JSON inside JSON. */
function embedded<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((text) => {
    try {
      return JSON.parse(String(text)) as unknown;
    } catch {
      return undefined;
    }
  }, schema);
}

const KeycloakHash = z.object({
  secretData: embedded(z.object({ value: z.string(), salt: z.string().nullish() })),
  credentialData: embedded(
    z.object({
      algorithm: z.string(),
      hashIterations: z.number(),
      additionalParameters: z
        .object({ type: Strings, version: Strings, memory: Strings, parallelism: Strings })
        .partial()
        .nullish(),
    }),
  ),
});

/** Before Keycloak 8. */
const LegacyKeycloakHash = z.object({
  hashedSaltedValue: z.string(),
  salt: z.string(),
  algorithm: z.string(),
  hashIterations: z.number(),
});

const Extras = z.object({
  serviceAccountClientId: z.string().optional().catch(undefined),
  credentials: listOfAnyLength(
    z.looseObject({
      type: z.string().optional(),
      value: z.string().nullish(),
      temporary: z.boolean().nullish(),
    }),
  ).catch([]),
  requiredActions: Strings.catch([]),
  attributes: z.object({ locale: Strings, phoneNumber: Strings }).partial().catch({}),
  identifiers: listOfAnyLength(
    z.object({ type: z.string(), value: z.string(), verified: z.boolean().optional() }),
  ).catch([]),
  custom_password_hash: z
    .object({
      // With a salt of its own or another encoding, the hash is not of the password as it is typed.
      hash: z.object({ value: z.string() }),
      salt: z.never().optional(),
      password: z.object({ encoding: z.literal("utf8").optional() }).optional(),
    })
    .nullish()
    .catch({ hash: { value: FOREIGN_HASH } }),
  mfa_factors: z.array(z.unknown()).catch([]),
  multifactor: z.array(z.unknown()).catch([]),
});

export const PROVIDER_FIELDS = Object.keys(Extras.shape);

/** As a PHC string. */
function keycloakHash(credential: object): string {
  const legacy = LegacyKeycloakHash.safeParse(credential).data;
  const current = KeycloakHash.safeParse(credential).data;
  const { algorithm = "", hashIterations } = current?.credentialData ?? legacy ?? {};
  const { value = legacy?.hashedSaltedValue ?? "", salt = legacy?.salt } = current?.secretData ?? {};
  const tail = `$${salt}$${value}`.replaceAll("=", "");
  if (algorithm.startsWith("pbkdf2")) return `$${algorithm}$i=${hashIterations}${tail}`;
  // A common extension keeps the whole bcrypt string as the value.
  if (algorithm === "bcrypt") return value;

  const { type, version, memory, parallelism } = current?.credentialData.additionalParameters ?? {};
  if (algorithm !== "argon2" || version?.[0] !== "1.3") return FOREIGN_HASH;
  return `$argon2${type?.[0]}$v=19$m=${memory?.[0]},t=${hashIterations},p=${parallelism?.[0]}${tail}`;
}

export function withProviderFields(entry: Entry, source: object): Entry {
  const { user, notes } = entry;
  const extras = Extras.parse(source);
  if (extras.serviceAccountClientId)
    return { ...entry, skip: "This is a client's service account, not a person." };

  const password = extras.credentials.find(({ type }) => type === "password");
  if (password?.value) user.password = password.value;
  else if (password) user.passwordHash = keycloakHash(password);
  if (password?.temporary === true || extras.requiredActions.includes("UPDATE_PASSWORD"))
    user.requirePasswordReset = true;
  const keycloakFactors = extras.credentials.filter(({ type }) => !type?.startsWith("password"));
  if ([...keycloakFactors, ...extras.mfa_factors, ...extras.multifactor].length > 0)
    notes?.push("Their second factor is not imported. They must add it again.");
  user.locale ??= extras.attributes.locale?.[0];
  user.phone ??= extras.attributes.phoneNumber?.[0];

  user.passwordHash ??= extras.custom_password_hash?.hash.value;
  for (const { type, value, verified } of extras.identifiers) {
    const field = fieldNamed(type);
    if (field && IDENTIFIER_FIELDS.includes(field)) user[field] ??= value;
    if (field === "email" || field === "phone") user[`${field}Verified`] ??= verified;
  }
  return entry;
}
