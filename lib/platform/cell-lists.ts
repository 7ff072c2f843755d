// A list in one cell: words with separators between them or, where a word holds one, JSON.
import { listOfAnyLength } from "./validation";
import { z } from "zod";

/** A group's name can have spaces. */
export const NAME_SEPARATORS = /[,;|\n]/;
export const WORD_SEPARATORS = /[\s,;|]/;

function itemsOf(cell: string, separators: RegExp): unknown {
  if (!/^\[\s*["\]]/.test(cell)) return cell.split(separators).flatMap((item) => item.trim() || []);
  try {
    return JSON.parse(cell);
  } catch {
    return cell;
  }
}

export function listSplitAt(separators: RegExp) {
  return z.preprocess(
    (value) => (typeof value === "string" ? itemsOf(value, separators) : value),
    listOfAnyLength(z.string()),
  );
}

export function cellOf(words: string[]): string {
  const isPlain = words.every((word) => !WORD_SEPARATORS.test(word) && !word.startsWith("["));
  return isPlain ? words.join(", ") : JSON.stringify(words);
}
