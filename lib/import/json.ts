// A list of users, an object with `users` (a Keycloak realm), or one user a line (Auth0).
import { JSONParser, TokenType } from "@streamparser/json";
import { type Entry, fieldNamed, type RawUser } from "./headings";
import { PROVIDER_FIELDS, withProviderFields } from "./providers";
import { unreadable } from "./source";

const MAX_DEPTH = 32;

/** Between two users. A realm's other settings can be large. */
const MAX_GAP = 16 * 1024 * 1024;

function pathsFor(start: string): string[] {
  if (/^\s*\[/.test(start)) {
    if (/^\s*\[\s*\{[^[]*"realm"\s*:/.test(start))
      throw unreadable("This file holds several Keycloak realms. Export one realm at a time.");
    return ["$.*"];
  }
  const isOneALine =
    /^\s*\{.*\}[ \t]*(\n|$)/.test(start.slice(0, 64 * 1024)) &&
    !/"(users|realm)"\s*:/.test(start.trimStart().split("\n", 1)[0] ?? "");
  return isOneALine ? ["$"] : ["$.users.*"];
}

export async function* jsonEntries(
  start: string,
  text: AsyncIterable<string>,
  ignored: Set<string>,
): AsyncGenerator<Entry> {
  const parser = new JSONParser({ paths: pathsFor(start), keepStack: false, separator: "" });
  const found: unknown[] = [];
  let [row, depth, gap] = [0, 0, 0];
  parser.onValue = ({ value }) => found.push(value);
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_DEPTH) throw new Error("too deep");
  };
  const invalid = () =>
    unreadable(
      `The JSON is not valid, is cut short or is nested too deeply, after entry ${row + found.length}.`,
    );

  for await (const chunk of text) {
    try {
      parser.write(chunk);
    } catch {
      // The library's message quotes the data.
      throw invalid();
    }
    gap = found.length > 0 ? 0 : gap + chunk.length;
    if (gap > MAX_GAP) throw unreadable(`After entry ${row}, there are more than 16 MiB without a user.`);
    for (const value of found.splice(0)) yield entryOf(++row, value, ignored);
  }
  if (depth !== 0) throw invalid();
}

function entryOf(row: number, value: unknown, ignored: Set<string>): Entry {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    return { row, user: {}, fault: "This entry is not an object." };
  const user: RawUser = {};
  for (const [name, content] of Object.entries(value)) {
    const field = fieldNamed(name);
    if (field) user[field] = content;
    else if (!PROVIDER_FIELDS.includes(name) && ignored.size < 100) ignored.add(name);
  }
  return withProviderFields({ row, user, notes: [] }, value);
}
