import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { now } from "./clock";
import { badRequest, DomainError, type FieldErrors, invalidFields } from "./errors";

const MAX_REPORTED_FIELDS = 20;
const MAX_JSON_DEPTH = 32;

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a set of fields",
};

/** Plain wording for what a schema does not word itself. It never quotes the value, which may be secret. */
const plainWording: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === "invalid_type") {
    return issue.input === undefined
      ? "This field is required."
      : `Must be ${TYPE_NAMES[issue.expected] ?? issue.expected}.`;
  }
  // zod's own message lists every key.
  if (issue.code === "unrecognized_keys") return "Not a known field. Check its spelling.";
  if (issue.code === "invalid_value") return `Must be one of: ${issue.values.join(", ")}.`;
  if (issue.code === "too_small" && issue.origin === "string" && issue.minimum === 1) {
    return "This field is required.";
  }
  if (issue.code === "too_small") return `Must be at least ${amount(issue.minimum, issue.origin)}.`;
  if (issue.code === "too_big") return `Must be at most ${amount(issue.maximum, issue.origin)}.`;
  return undefined;
};

function amount(bound: number | bigint, origin: string): string {
  if (origin === "string") return `${bound} characters`;
  return origin === "array" ? `${bound} ${bound === 1 ? "entry" : "entries"}` : String(bound);
}

function fieldErrors(error: z.ZodError): FieldErrors {
  const entries = error.issues.flatMap((issue) => {
    if (issue.code === "unrecognized_keys") {
      return issue.keys.slice(0, MAX_REPORTED_FIELDS).map((key) => ({
        path: [...issue.path, key.slice(0, 100)],
        code: "unknown_field",
        message: issue.message,
      }));
    }
    const code = issue.code === "custom" ? String(issue.params?.code ?? "invalid") : issue.code;
    return [{ path: issue.path, code, message: issue.message }];
  });
  const fields = new Map<string, FieldErrors[string]>();
  for (const { path, ...fieldError } of entries.slice(0, MAX_REPORTED_FIELDS)) {
    const name = path.join(".") || "body";
    if (!fields.has(name)) fields.set(name, fieldError);
  }
  return Object.fromEntries(fields);
}

/** The parsed input, or a `validation_error` that names each wrong field. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: plainWording });
  if (!result.success) throw invalidFields(fieldErrors(result.error));
  return result.data;
}

/** PostgreSQL can store neither a NUL character nor half of a surrogate pair. */
export function isStorableText(text: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(text);
}

export function unstorableText(): DomainError {
  return badRequest("The request holds a NUL character or invalid Unicode.");
}

/** For any JSON that comes from outside, before it is looked at. */
export function requireStorableJson(value: unknown, maxDepth = MAX_JSON_DEPTH, depth = 1): void {
  if (typeof value === "string" && !isStorableText(value)) throw unstorableText();
  if (typeof value !== "object" || value === null) return;
  if (depth > maxDepth) throw badRequest(`The body is nested more than ${maxDepth} levels deep.`);
  // A body can hold half a million entries, so nothing is allocated for each.
  if (Array.isArray(value)) {
    for (const entry of value) requireStorableJson(entry, maxDepth, depth + 1);
    return;
  }
  for (const name of Object.keys(value)) {
    if (!isStorableText(name)) throw unstorableText();
    requireStorableJson(Reflect.get(value, name), maxDepth, depth + 1);
  }
}

/** Cuts text short without leaving half of a surrogate pair. */
export function clip(text: string | null | undefined, maxLength: number): string | undefined {
  return text?.slice(0, maxLength).replace(/\p{Surrogate}/gu, "");
}

/** Text that may be cleared: a blank value is stored as null. */
export function blankAsNull<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess(
    (value) => (typeof value === "string" && value.trim() === "" ? null : value),
    schema.nullable(),
  );
}

export function optionalText(maxLength: number) {
  return blankAsNull(z.string().trim().max(maxLength)).optional();
}

export const WebUrl = z
  .string()
  .trim()
  .max(2000)
  .refine((text) => /^https?:\/\/\S+$/i.test(text) && URL.canParse(text), {
    error: "Enter a full address that starts with https:// or http://.",
  });

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

/** Lets a caller send back what it read: the named fields are dropped, and other unknown ones refused. */
export function ignoring<Schema extends z.ZodType>(readOnlyFields: string[], schema: Schema) {
  return z.preprocess((value) => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).filter(([name]) => !readOnlyFields.includes(name)));
  }, schema);
}

/** Lets a caller write `new_email` for `newEmail`. */
export function withCamelCaseKeys(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const camelCase = (name: string) =>
    name.replace(/(?<=[a-z])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [camelCase(name), field]));
}

/** The part of a patch that differs from what is stored. */
export function changesTo<Patch extends object>(stored: object, patch: Patch): Partial<Patch> {
  const differing = Object.entries(patch).filter(
    ([name, value]) => value !== undefined && !isDeepStrictEqual(Reflect.get(stored, name), value),
  );
  return Object.fromEntries(differing) as Partial<Patch>;
}

/** A name for programs: of a client, a group, a role or a theme. */
export const Slug = z
  .string()
  .trim()
  .regex(/^[a-z0-9][a-z0-9_-]{0,63}$/, "Use up to 64 lower-case letters, digits, dashes or underscores.");

export { slugOf } from "./slug";

/**
 * For a list from outside that has no maximum. zod refuses one that is over its maximum unread, but otherwise builds
 * an issue for every wrong entry. Here a long list ends at its first wrong entry, which is enough to refuse it.
 */
export function listOfAnyLength<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => {
    if (!Array.isArray(value) || value.length <= MAX_REPORTED_FIELDS) return value;
    const entries: unknown[] = value;
    const firstWrong = entries.findIndex((entry) => !item.safeParse(entry).success);
    return firstWrong < 0 ? entries : entries.slice(0, firstWrong + 1);
  }, z.array(item));
}

/** zod has no maximum for a record, and would build an issue for each wrong entry of one that is too large. */
export function recordOfAtMost<Schema extends z.ZodType>(maxSize: number, record: Schema) {
  return z.preprocess((value, context) => {
    if (typeof value === "object" && value !== null && Object.keys(value).length > maxSize)
      context.addIssue({ code: "custom", message: `Must be at most ${maxSize} entries.` });
    return value;
  }, record);
}

export function setOf<Item extends z.ZodType>(item: Item, maxSize = 100) {
  return z
    .array(item)
    .max(maxSize)
    .overwrite((items) => [...new Set(items)]);
}

export const Entitlements = setOf(
  z
    .string()
    .trim()
    .regex(/^[^\s\p{C}]{1,100}$/u, "An entitlement is one word of up to 100 characters."),
);

/** An RFC 3339 time that has not passed. */
export const FutureTime = z.iso
  .datetime({ offset: true, error: "Give a time like 2030-01-31T12:00:00Z." })
  .transform((text) => new Date(text))
  .refine((time) => time > now(), "Give a time in the future.");

/** RFC 6749 §3.3. */
export const Scope = z
  .string()
  .trim()
  .regex(/^[\x21\x23-\x5b\x5d-\x7e]{1,200}$/, "A scope is one word, without quotes or backslashes.");
