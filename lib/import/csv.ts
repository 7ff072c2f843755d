import { pipeline, Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseWhole } from "csv-parse/sync";
import { unguarded } from "@/lib/platform/formula-guard";
import { clip } from "@/lib/platform/validation";
import { Email } from "@/lib/users/schema";
import { type UnreadEntry, fieldNamed, IDENTIFIER_FIELDS, type ImportField } from "./headings";
import { unreadable } from "./source";

const DELIMITERS = [",", ";", "\t", "|"];

/** How many lines of titles and notes may stand above the headings. */
const MAX_PREAMBLE = 30;
const MAX_ROW_LENGTH = 64 * 1024;

/** What databases and formulas write where there is no value. */
const NO_VALUE = /^\s*(NULL|null|\\N|#?N\/A|n\/a)\s*$/;

type Cells = Partial<Record<ImportField, string>>;

/** A heading that wraps in its cell takes up more than one line. */
function firstRowOf(text: string, delimiter: string): string[] {
  try {
    return parseWhole(text, { delimiter, relax_quotes: true, to: 1 })[0] ?? [];
  } catch {
    return [];
  }
}

/** The row and the delimiter that give the most known headings, one of them an identifier. */
function findHeadings(start: string) {
  const lines = start.slice(0, MAX_ROW_LENGTH).split("\n", 2 * MAX_PREAMBLE);
  const candidates = lines.slice(0, MAX_PREAMBLE).flatMap((_, index) =>
    DELIMITERS.map((delimiter) => {
      const headings = firstRowOf(lines.slice(index).join("\n"), delimiter);
      // A row of data can hold words that are headings too, such as Mobile.
      const isData = headings.some((heading) => Email.safeParse(heading).success);
      const fields = headings.map((heading) =>
        isData || heading.includes("@") ? undefined : fieldNamed(heading),
      );
      // With the wrong delimiter a line is one cell, whose letters could still spell a heading.
      const isUsable = fields.some((field) => field && IDENTIFIER_FIELDS.includes(field));
      const score = isUsable ? fields.filter(Boolean).length + headings.length / 1000 : 0;
      return { line: index + 1, delimiter, headings, fields, score };
    }),
  );
  const best = candidates.reduce((first, second) => (second.score > first.score ? second : first));
  if (best.score === 0)
    throw unreadable("No row of headings was found. One column must be headed email, username or phone.");
  const twice = best.fields.find((field, index) => field && best.fields.indexOf(field) < index);
  if (twice) {
    const names = clip(best.headings.filter((_, index) => best.fields[index] === twice).join(", "), 200);
    throw unreadable(`Row ${best.line} has more than one column for ${twice} (${names}). Keep one.`);
  }
  return best;
}

/** Exports put an apostrophe before what a spreadsheet would run. Auth0's puts one before all text. */
function withoutGuards(cells: Cells): Cells {
  const guardsAll = [cells.id, cells.email].some(
    (cell = "") => cell.startsWith("'") && unguarded(cell) === cell,
  );
  const entries = Object.entries(cells).map(([field, cell]) => {
    if (guardsAll) return [field, cell.replace(/^'/, "")];
    return [field, field === "password" ? cell : unguarded(cell)];
  });
  return Object.fromEntries(entries) as Cells;
}

function userOf(cells: string[], fields: (ImportField | undefined)[]): Cells {
  const filled = fields.flatMap((field, index) => {
    const cell = cells[index] ?? "";
    return field ? [[field, NO_VALUE.test(cell) ? "" : cell]] : [];
  });
  return withoutGuards(Object.fromEntries(filled) as Cells);
}

/** Signs that the cells are not under the headings that they were meant for. */
function faultOf(
  cells: string[],
  fields: (ImportField | undefined)[],
  delimiter: string,
): string | undefined {
  if (cells.some((cell) => cell.startsWith('"') && cell.includes("\n") && cell.includes(delimiter)))
    return "A quote is not closed, so this row runs on into the rows below it.";
  if (cells.some((cell) => /^\s*\$argon2\w+\$v=\d+\$m=\d+$/.test(cell)))
    return "An Argon2 hash holds commas. Put quotes around it.";
  if (cells.slice(fields.length).some((cell) => cell.trim()))
    return "The row has more cells than there are headings. Put quotes around a value that holds the separator.";
  // A password that slipped one column would be stored, or reported, as something else.
  if (cells.length < fields.length && (fields.includes("password") || fields.includes("passwordHash")))
    return "The row has fewer cells than there are headings. Keep the separator of each empty cell.";
  return undefined;
}

export async function* csvEntries(
  start: string,
  text: AsyncIterable<string>,
  ignored: Set<string>,
): AsyncGenerator<UnreadEntry> {
  const { line, delimiter, headings, fields } = findHeadings(start);
  for (const [index, heading] of headings.entries())
    if (!fields[index] && heading.trim()) ignored.add(heading.trim());
  const parser = parse({
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    // Where the headings have a space after each separator, it is no part of a password either.
    ltrim: headings.length > 1 && headings.slice(1).every((heading) => heading.startsWith(" ")),
    max_record_size: MAX_ROW_LENGTH,
  });
  const wrappedLines = headings.join("").split("\n").length - 1;
  pipeline(Readable.from(afterLine(text, line + wrappedLines)), parser, () => undefined);

  let row = line;
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      row++;
      // Pasted-together exports repeat their headings.
      if (cells.every((cell, index) => cell.trim() === "" || cell === headings[index])) continue;
      const place = row;
      yield () => ({ row: place, user: userOf(cells, fields), fault: faultOf(cells, fields, delimiter) });
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The library's message quotes the data.
    throw unreadable(
      `In row ${line + parser.info.records + 1}, a quote is not closed, or the row is longer than 64 KiB.`,
    );
  }
}

/** A title may hold a stray quote, so the parser never sees it. */
async function* afterLine(text: AsyncIterable<string>, lines: number): AsyncIterable<string> {
  let left = lines;
  for await (let chunk of text) {
    for (; left > 0 && chunk !== ""; chunk = chunk.slice(chunk.indexOf("\n") + 1 || chunk.length))
      if (chunk.includes("\n")) left--;
    if (chunk) yield chunk;
  }
}
