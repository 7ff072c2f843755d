import { createTranslator } from "use-intl/core";
import de from "./messages/de.json";
import en from "./messages/en.json";
import es from "./messages/es.json";
import fr from "./messages/fr.json";
import ja from "./messages/ja.json";
import zh from "./messages/zh.json";

export type Catalogue = typeof en;

/** English is the source. Every other catalogue must have its shape. */
const CATALOGUES = { en, fr, de, es, ja, zh } satisfies Record<string, Catalogue>;

export type Locale = keyof typeof CATALOGUES;
export const LOCALES = Object.keys(CATALOGUES) as Locale[];

/** Each as its own speakers write it. */
export const LANGUAGE_NAMES: Record<Locale, string> = {
  en: "English",
  fr: "Français",
  de: "Deutsch",
  es: "Español",
  ja: "日本語",
  zh: "简体中文",
};

/** The languages of a list of tags, the most wanted first (RFC 9110 §12.5.4). */
function languagesIn(list: string): string[] {
  const entries = list
    .toLowerCase()
    .replace(/\s*;\s*/g, ";")
    .split(/[\s,]+/);
  return entries
    .map((entry) => ({ language: entry.split(/[-_;]/)[0] ?? "", weight: Number(entry.split(";q=")[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((first, second) => second.weight - first.weight)
    .map(({ language }) => language);
}

/** Takes lists of language tags, such as `ui_locales` and `Accept-Language`, the weightiest first. */
export function pickLocale(...preferences: (string | null | undefined)[]): Locale {
  const languages = preferences.flatMap((list) => languagesIn(list?.slice(0, 512) ?? ""));
  return languages.find((language): language is Locale => Object.hasOwn(CATALOGUES, language)) ?? "en";
}

/** `own` replaces messages, by keys such as `login.title`, with plain text. */
export function translator(locale: Locale, own: Record<string, string> = {}) {
  const messages = { ...CATALOGUES[locale] };
  for (const [key, text] of Object.entries(own)) {
    const [section, name = ""] = key.split(".") as [keyof Catalogue, string?];
    // In ICU's syntax, an apostrophe is doubled, and apostrophes quote the other special characters.
    const literal = text.replaceAll("'", "''").replace(/[{}<>](?:[{}<>]|'')*/g, "'$&'");
    Object.assign(messages, { [section]: { ...messages[section], [name]: literal } });
  }
  return createTranslator({ locale, messages });
}
export type Translator = ReturnType<typeof translator>;

/** For the words that a script in the browser needs. */
export function catalogue(locale: Locale): Catalogue {
  return CATALOGUES[locale];
}

export type ErrorCode = keyof typeof en.errors;

export function isTranslatedError(code: string): code is ErrorCode {
  return Object.hasOwn(en.errors, code);
}

export function describeScope(t: Translator, scope: string): string {
  return Object.hasOwn(en.consent.scopes, scope)
    ? t(`consent.scopes.${scope as keyof typeof en.consent.scopes}`)
    : t("consent.otherScope", { scope });
}

/** Rounded up, in the largest unit that fits twice. */
export function describeDuration(t: Translator, seconds: number): string {
  const minutes = Math.ceil(seconds / 60);
  if (minutes < 120) return t("duration.minutes", { count: minutes });
  const hours = Math.ceil(minutes / 60);
  return hours < 48
    ? t("duration.hours", { count: hours })
    : t("duration.days", { count: Math.ceil(hours / 24) });
}

export function describeError(
  t: Translator,
  code: string,
  facts: { retryAfter?: number; issuer?: string } = {},
) {
  const { retryAfter = 60, issuer = "" } = facts;
  return t(`errors.${isTranslatedError(code) ? code : "invalid"}`, {
    duration: describeDuration(t, retryAfter),
    issuer,
  });
}
