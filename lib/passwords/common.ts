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

function withoutRepeats(text: string): string {
  return text.replace(/^(.+?)\1+$/su, "$1");
}

/**
 * Few listed passwords are long enough to be allowed, so this also knows how people stretch one: by typing
 * it again, or by adding 123, a year or punctuation.
 */
export function isCommonPassword(password: string): boolean {
  if (password.length > MAX_COMMON_LENGTH) return false;
  listed ??= new Set(dictionary["passwords-common"]);
  // The spelling that gets hashed.
  const whole = password.normalize("NFKC").toLowerCase();
  const [, word = "", digits = ""] =
    /^(.*?)[\p{P}\p{S}]*(\d*)[\p{P}\p{S}]*$/su.exec(withoutRepeats(whole)) ?? [];
  const isPadding = isRunOrRepeat(digits) || /^(19|20)\d\d$/.test(digits);
  const stems = [whole, word + digits, ...(isPadding ? [withoutRepeats(word)] : [])].filter(Boolean);
  return stems.some((stem) => listed?.has(stem) || isRunOrRepeat(stem));
}
