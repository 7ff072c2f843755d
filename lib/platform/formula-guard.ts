// An apostrophe in front keeps a spreadsheet from running =1+1, or making a number of +1202.

/** Text that has such apostrophes of its own gets one more, so that it comes back as it was. */
const NEEDS_GUARD = /^'*[=+@\t\r＝＋－＠-]/;

export function guarded(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

export function unguarded(cell: string): string {
  return cell.startsWith("'") && NEEDS_GUARD.test(cell) ? cell.slice(1) : cell;
}
