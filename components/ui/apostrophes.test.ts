import { expect, test } from "vitest";
import { catalogue } from "@/lib/i18n/messages";
import { curlApostrophes } from "./apostrophes";

test("possessives are curled, and what someone typed is not", () => {
  expect(curlApostrophes("The callback's iss is not this provider's.")).toBe(
    "The callback’s iss is not this provider’s.",
  );
  const typed = "Neither o'shea@example.com, jo's.shop@example.com nor 'staff' is known.";
  expect(curlApostrophes(typed)).toBe(typed);
});

test("the English catalogue has no straight apostrophe", () => {
  expect(JSON.stringify(catalogue("en"))).not.toMatch(/\w'\w/);
});
