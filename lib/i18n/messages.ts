import { createTranslator } from "use-intl/core";
import en from "./messages/en.json";

/** English is the source. Every other catalogue must have its shape. */
const CATALOGUES = { en } satisfies Record<string, typeof en>;

export type Locale = keyof typeof CATALOGUES;
export const LOCALES = Object.keys(CATALOGUES) as Locale[];

/** Takes lists of language tags, such as `ui_locales` and `Accept-Language`, the weightiest first. */
export function pickLocale(...preferences: (string | null | undefined)[]): Locale {
  const languages = preferences.flatMap((list) => list?.toLowerCase().split(/[\s,]+/) ?? []);
  const known = languages.map((tag) => LOCALES.find((locale) => locale === tag.split(/[-;]/)[0]));
  return known.find(Boolean) ?? "en";
}

export function translator(locale: Locale) {
  return createTranslator({ locale, messages: CATALOGUES[locale] });
}
export type Translator = ReturnType<typeof translator>;

export type ErrorCode = keyof typeof en.errors;

export function isTranslatedError(code: string): code is ErrorCode {
  return Object.hasOwn(en.errors, code);
}

export function describeScope(t: Translator, scope: string): string {
  return Object.hasOwn(en.consent.scopes, scope)
    ? t(`consent.scopes.${scope as keyof typeof en.consent.scopes}`)
    : t("consent.otherScope", { scope });
}

export function describeError(
  t: Translator,
  code: string,
  facts: { retryAfter?: number; issuer?: string } = {},
) {
  const { retryAfter = 60, issuer = "" } = facts;
  return t(`errors.${isTranslatedError(code) ? code : "invalid"}`, {
    minutes: Math.ceil(retryAfter / 60),
    issuer,
  });
}
