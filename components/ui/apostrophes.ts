/**
 * The API's sentences are ASCII, as OAuth and terminals want them, and pages have curly apostrophes.
 * Only a possessive is changed, so that an address such as o'shea@example.com stays as it was typed.
 */
export function curlApostrophes(sentence: string): string {
  return sentence.replace(/(?<=[a-z])'(?=s[.,]?(\s|$))/gi, "’");
}
