// A list of users, an object with `users` (a Keycloak realm), or one user a line (Auth0).
import { JSONParser, TokenType } from "@streamparser/json";
import { type Entry, fieldNamed, type RawUser, type UnreadEntry } from "./headings";
import { PROVIDER_FIELDS, withProviderFields } from "./providers";
import { unreadable } from "./source";

const MAX_DEPTH = 32;

/** Between two users. A realm's other settings can be large. */
const MAX_GAP = 16 * 1024 * 1024;

/** The keys of the file's first object, as far as `start` has them. */
function firstKeysOf(start: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (const [token, name] of start.matchAll(/"((?:[^"\\]|\\.)*)"(?=\s*:)|"(?:[^"\\]|\\.)*"?|[{}]/g)) {
    if (token === "{") depth++;
    if (token === "}" && --depth === 0) break;
    if (depth === 1 && name !== undefined) keys.push(name);
  }
  return keys;
}

function pathsFor(start: string): string[] {
  const keys = firstKeysOf(start);
  const isUser = keys.includes("email") || keys.includes("username");
  if (/^\s*\[/.test(start)) {
    if (keys.includes("realm") && !isUser)
      throw unreadable("This file holds several Keycloak realms. Export one realm at a time.");
    return ["$.*"];
  }
  const holdsUsers = keys.includes("users") || (keys.includes("realm") && !isUser);
  return !holdsUsers && /^\s*\{.*\}[ \t]*(\n|$)/.test(start.slice(0, 64 * 1024)) ? ["$"] : ["$.users.*"];
}

export async function* jsonEntries(
  start: string,
  text: AsyncIterable<string>,
  ignored: Set<string>,
): AsyncGenerator<UnreadEntry> {
  const parser = new JSONParser({ paths: pathsFor(start), keepStack: false, separator: "" });
  const found: unknown[] = [];
  let [row, depth, gap] = [0, 0, 0];
  parser.onValue = ({ value }) => found.push(value);
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_DEPTH) throw new Error("too deep");
  };
  let line = 1;
  for await (const chunk of text) {
    // A line at a time, because the parser does not count them.
    for (const piece of chunk.match(/[^\n]*\n|[^\n]+/g) ?? []) {
      try {
        parser.write(piece);
      } catch {
        // The library's message quotes the data.
        throw unreadable(
          depth > MAX_DEPTH
            ? `Line ${line} is nested more than ${MAX_DEPTH} levels deep.`
            : `Line ${line} is not valid JSON, after entry ${row + found.length}. Check the quotes and commas in it and just before it, and remove any comment.`,
        );
      }
      if (piece.endsWith("\n")) line++;
    }
    gap = found.length > 0 ? 0 : gap + chunk.length;
    if (gap > MAX_GAP) throw unreadable(`After entry ${row}, there are more than 16 MiB without a user.`);
    for (const value of found.splice(0)) {
      const place = ++row;
      yield () => entryOf(place, value, ignored);
    }
  }
  if (depth !== 0)
    throw unreadable(`The JSON is cut short: it ends at line ${line} with a bracket still open.`);
}

function entryOf(row: number, value: unknown, ignored: Set<string>): Entry {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    return { row, user: {}, fault: "This entry is not an object." };
  const user: RawUser = {};
  let fault: string | undefined;
  for (const [name, content] of Object.entries(value)) {
    const field = fieldNamed(name);
    if (!field) {
      if (!PROVIDER_FIELDS.includes(name) && ignored.size < 100) ignored.add(name);
    } else if (user[field] === undefined || user[field] === null || user[field] === "") {
      user[field] = content;
    } else if (content !== null && content !== "" && content !== user[field] && field !== "id") {
      fault = `Two fields give different values for ${field}. Keep one.`;
    }
  }
  return withProviderFields({ row, user, notes: [], fault }, value);
}
