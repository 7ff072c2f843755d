import { dictionary } from "@zxcvbn-ts/language-common";

/** Lists of common passwords hold nothing longer. */
const MAX_COMMON_LENGTH = 32;

const RUNS = ["01234567890123456789", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjklzxcvbnm"].flatMap(
  (run) => [run, [...run].reverse().join("")],
);

let listed: Set<string> | undefined;

function isRunOrRepeat(text: string): boolean {
  return RUNS.some((run) => run.includes(text)) || /^(.{1,4})\1+$/su.test(text);
}

/**
 * Few listed passwords are long enough to be allowed, so this also knows how people stretch one: by typing
 * it twice, or by adding 123, a year or an exclamation mark.
 */
export function isCommonPassword(password: string): boolean {
  if (password.length > MAX_COMMON_LENGTH) return false;
  listed ??= new Set(dictionary["passwords-common"]);
  const lowerCase = password.toLowerCase();
  const bare = lowerCase.replace(/[!?.]+$/, "");
  const [, word = "", digits = ""] = /^(.*?)(\d*)$/s.exec(bare) ?? [];
  const isPadding = isRunOrRepeat(digits) || /^(19|20)\d\d$/.test(digits);
  const stems = [lowerCase, bare, ...(isPadding ? [word, word.replace(/^(.+)\1$/s, "$1")] : [])];
  return stems.some((stem) => listed?.has(stem) || isRunOrRepeat(stem));
}
