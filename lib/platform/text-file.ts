import { isUtf8 } from "node:buffer";
import { readFile, stat } from "node:fs/promises";
import { errorCode, errorMessage } from "./errors";

/** Windows editors and PowerShell save UTF-16, with or without a byte-order mark. */
export function utf16Encoding([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

/** Gives the same text however the file was saved, or throws an error that names the line. */
export function decodeText(bytes: Buffer): string {
  const encoding = utf16Encoding(bytes) ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  // A legacy code page cannot be told from another, and a wrong guess would garble names and passwords.
  const unreadableAt = text.search(encoding === "utf-8" && !isUtf8(bytes) ? /[\0\uFFFD]/ : /\0/);
  if (unreadableAt >= 0) {
    const line = text.slice(0, unreadableAt).split("\n").length;
    throw new Error(`line ${line} is not UTF-8 text. Save the file as UTF-8.`);
  }
  return text;
}

/** The one place that reads a file which a person wrote. */
export async function readTextFile(path: string, maxMebibytes: number): Promise<string> {
  const tooLarge = (size: number) => size > maxMebibytes * 1024 * 1024;
  try {
    const bytes = tooLarge((await stat(path)).size) ? undefined : await readFile(path);
    if (!bytes || tooLarge(bytes.length)) throw new Error(`the file is larger than ${maxMebibytes} MiB.`);
    return decodeText(bytes);
  } catch (error) {
    throw fileError(path, error);
  }
}

export function fileError(path: string, error: unknown): Error {
  const causes: Record<string, string> = {
    ENOENT: "there is no such file.",
    EISDIR: "this is a folder, not a file.",
    EACCES: "permission to read it is denied.",
  };
  return new Error(`${path}: ${causes[errorCode(error) ?? ""] ?? errorMessage(error)}`, { cause: error });
}
