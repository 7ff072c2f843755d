import { pipeline, Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseWhole } from "csv-parse/sync";
import { type Entry, fieldNamed, IDENTIFIER_FIELDS, type RawUser } from "./headings";
import { unreadable } from "./source";

const DELIMITERS = [",", ";", "\t", "|"];

/** How many lines of titles and notes may stand above the headings. */
const MAX_PREAMBLE = 30;
const MAX_ROW_LENGTH = 64 * 1024;

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parseWhole(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** The line and the delimiter that give the most known headings, one of them an identifier. */
function findHeadings(start: string) {
  const candidates = start.split("\n", MAX_PREAMBLE).flatMap((line, index) =>
    DELIMITERS.map((delimiter) => {
      const headings = cellsOf(line.slice(0, MAX_ROW_LENGTH), delimiter);
      const fields = headings.map((heading) => (heading.includes("@") ? undefined : fieldNamed(heading)));
      // With the wrong delimiter a line is one cell, whose letters could still spell a heading.
      const isUsable = fields.some((field) => field && IDENTIFIER_FIELDS.includes(field));
      return {
        line: index + 1,
        delimiter,
        headings,
        fields,
        score: isUsable ? fields.filter(Boolean).length + headings.length / 1000 : 0,
      };
    }),
  );
  const best = candidates.reduce((first, second) => (second.score > first.score ? second : first));
  if (best.score === 0)
    throw unreadable("No row of headings was found. One column must be headed email, username or phone.");
  const twice = best.fields.findIndex((field, index) => field && best.fields.indexOf(field) < index);
  if (twice >= 0)
    throw unreadable(`Line ${best.line} has two columns for ${best.fields[twice]}. Remove or rename one.`);
  return best;
}

/** Exports put an apostrophe before what a spreadsheet would run. Auth0's puts one before all text. */
function withoutGuards(cells: string[]): string[] {
  const guardsAll = cells.some((cell) => /^'[^\s=+@-][^\s]*@/.test(cell));
  return cells.map((cell) => (guardsAll ? cell.replace(/^'/, "") : cell.replace(/^'(?=[=+@\t\r-])/, "")));
}

export async function* csvEntries(
  start: string,
  text: AsyncIterable<string>,
  ignored: Set<string>,
): AsyncGenerator<Entry> {
  const { line, delimiter, headings, fields } = findHeadings(start);
  for (const [index, heading] of headings.entries())
    if (!fields[index] && heading.trim()) ignored.add(heading.trim());
  const parser = parse({
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_ROW_LENGTH,
  });
  pipeline(Readable.from(afterLine(text, line)), parser, () => undefined);

  let row = line;
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      row++;
      // Pasted-together exports repeat their headings.
      if (cells.every((cell, index) => cell.trim() === "" || cell === headings[index])) continue;
      const values = withoutGuards(cells);
      const user = Object.fromEntries(
        fields.flatMap((field, index) => (field ? [[field, values[index]]] : [])),
      ) as RawUser;
      const overflows = values.slice(headings.length).some((cell) => cell.trim());
      yield {
        row,
        user,
        fault: overflows
          ? "The row has more cells than there are headings. Put quotes around a value that holds the separator."
          : undefined,
      };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The library's message quotes the data.
    throw unreadable(
      `After row ${line + parser.info.records}, a quote is not closed, or a row is longer than 64 KiB.`,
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
