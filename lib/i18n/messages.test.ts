import { createTranslator } from "use-intl/core";
import { describe, expect, test } from "vitest";
import { catalogue, describeDuration, LOCALES, pickLocale, translator } from "./messages";

function entries(messages, prefix = "") {
  return Object.entries(messages).flatMap(([key, value]) =>
    typeof value === "string" ? [[prefix + key, value]] : entries(value, `${prefix}${key}.`),
  );
}

/** Placeholders and tags. The text of a plural's or a select's branch follows its selector. */
const partsOf = (text) => [...new Set(text.match(/(?<!(?:one|other|many) )\{\w+(?=[,}])|<\w+>/g))].sort();

describe.each(LOCALES.filter((locale) => locale !== "en"))("the catalogue %s", (locale) => {
  const [source, messages] = [entries(catalogue("en")), entries(catalogue(locale))];

  test("has every message, with the same placeholders and tags", () => {
    const shape = (list) => Object.fromEntries(list.map(([key, text]) => [key, partsOf(text)]));
    expect(shape(messages)).toEqual(shape(source));
  });

  test("has no sentence left in English", () => {
    const english = new Map(source);
    expect(messages.filter(([key, text]) => text === english.get(key) && text.split(" ").length > 3)).toEqual(
      [],
    );
  });

  test("formats", () => {
    const faults = [];
    const t = createTranslator({
      locale,
      messages: catalogue(locale),
      onError: (error) => faults.push(error.message),
    });
    for (const [key, text] of messages) {
      const values = partsOf(text).map((part) =>
        part.startsWith("<") ? [part.slice(1, -1), String] : [part.slice(1), 2],
      );
      t.markup(key, Object.fromEntries(values));
    }
    expect(faults).toEqual([]);
  });
});

test.each([
  [["tlh fr-CA de", "es", "ja"], "fr"],
  [[undefined, "pt-BR", "zh-CN,zh;q=0.9"], "zh"],
  [["en;q=0.5, de ; q=0.8"], "de"],
  [["fr;q=0, constructor, *"], "en"],
])("%j gives %s", (preferences, locale) => {
  expect(pickLocale(...preferences)).toBe(locale);
});

test("a duration is rounded up", () => {
  const words = [1, 61, 1800, 86_400, 259_200].map((seconds) => describeDuration(translator("en"), seconds));
  expect(words).toEqual(["a minute", "2 minutes", "30 minutes", "24 hours", "3 days"]);
});
