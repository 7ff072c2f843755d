/** The addresses in what was typed or pasted, be it a column of a spreadsheet or the To line of a mail. */
export function addressesIn(text: string): string[] {
  return text
    .replace(/"[^"\n]*"\s*(?=<)/g, "")
    .split(/[\n,;]/)
    .flatMap((part) => part.match(/(?<=<)[^<>]+(?=>)/g) ?? part.split(/\s+/))
    .filter(Boolean);
}
