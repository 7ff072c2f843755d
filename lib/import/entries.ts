import type { FileHandle } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DomainError } from "@/lib/platform/errors";
import { csvEntries } from "./csv";
import type { Entry, UnreadEntry } from "./headings";
import { jsonEntries } from "./json";
import { textOf, unreadable } from "./source";

/** An import remembers every row's identifiers, to find repeats. */
const MAX_ENTRIES = 1_000_000;

const ENTRIES_A_TURN = 500;

/** The content decides the format. */
async function* unreadEntriesOf(
  file: FileHandle,
  encoding: string | undefined,
  ignored: Set<string>,
): AsyncGenerator<UnreadEntry> {
  const start = ((await textOf(file, encoding).next()).value as string | undefined) ?? "";
  if (start.trim() === "") throw unreadable("The file is empty.");
  if (/^\s*```/.test(start)) throw unreadable("Remove the lines with ``` from around the data.");
  const isJson = /^\s*(\{|\[\s*([{"\]/]|$)|\/[/*][^]*?\n\s*[[{])/.test(start);
  let count = 0;
  for await (const entry of (isJson ? jsonEntries : csvEntries)(start, textOf(file, encoding), ignored)) {
    if (++count > MAX_ENTRIES)
      throw new DomainError(413, "payload_too_large", "The file has more than 1,000,000 users. Split it.");
    // Rows that are refused wait for nothing, and a file of them would keep other requests waiting.
    if (count % ENTRIES_A_TURN === 0) await nextTurn();
    yield entry;
  }
  if (count > 0) return;
  throw unreadable(
    isJson
      ? 'The file has no users. Give a list of users, an object with "users", or one user a line. From Keycloak, use `kc.sh export`, since its console leaves users out.'
      : "The file has no users below its headings.",
  );
}

/** Throws for a file that is broken or has too many entries. Lines would not do: a cell or a user can span several. */
export async function countEntries(file: FileHandle, encoding: string | undefined): Promise<number> {
  let count = 0;
  for (const entries = unreadEntriesOf(file, encoding, new Set()); !(await entries.next()).done;) count++;
  return count;
}

/** `ignored` collects the columns or fields that Portico has no use for. */
export async function* entriesOf(
  file: FileHandle,
  encoding: string | undefined,
  ignored: Set<string>,
): AsyncGenerator<Entry> {
  for await (const read of unreadEntriesOf(file, encoding, ignored)) yield read();
}
