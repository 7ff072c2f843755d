// An import's file as text, which can be read more than once and is never in memory whole.
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { randomToken } from "@/lib/platform/crypto";
import { DomainError } from "@/lib/platform/errors";
import { utf16Encoding } from "@/lib/platform/text-file";

export const MAX_IMPORT_BYTES = 200 * 1024 * 1024;
const CHUNK_BYTES = 256 * 1024;

export const Encoding = z
  .string()
  .trim()
  .max(40)
  .refine((label) => {
    try {
      return Boolean(new TextDecoder(label));
    } catch {
      return false;
    }
  }, "Give the name of an encoding, such as windows-1252 or shift_jis.");

/** A fault of the file as a whole. Nothing is imported from such a file. */
export function unreadable(message: string): DomainError {
  return new DomainError(400, "unreadable_file", message);
}

export function requireImportSize(bytes: number): void {
  if (bytes > MAX_IMPORT_BYTES)
    throw new DomainError(413, "payload_too_large", "The file is larger than 200 MiB. Split it.");
}

/** The file holds password hashes, so it has no name from the start, and is gone once it is closed. */
export async function spool(chunks: AsyncIterable<Uint8Array>): Promise<FileHandle> {
  const path = join(tmpdir(), `portico-import-${randomToken(12)}`);
  const file = await open(path, "wx+", 0o600);
  try {
    await unlink(path);
    let size = 0;
    for await (const chunk of chunks) {
      requireImportSize((size += chunk.length));
      await file.appendFile(chunk);
    }
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

async function* chunksOf(file: FileHandle): AsyncIterable<Buffer> {
  for (let position = 0; ; position += CHUNK_BYTES) {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(CHUNK_BYTES), 0, CHUNK_BYTES, position);
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
  }
}

function encodingOf(start: Buffer, given: string | undefined): string {
  if (/^(504b0304|d0cf11e0)/.test(start.toString("hex", 0, 4))) {
    throw unreadable(
      "This is a workbook or a ZIP archive. Save the sheet as CSV UTF-8, or unpack the archive.",
    );
  }
  if (start.toString("hex", 0, 2) === "1f8b")
    throw unreadable("This file is compressed with gzip. Unpack it first.");
  return utf16Encoding(start) ?? (start.toString("hex", 0, 3) === "efbbbf" ? "utf-8" : (given ?? "utf-8"));
}

/** Every line ends in \n, however it was saved. A legacy code page cannot be told from another, so it must be named. */
export async function* textOf(file: FileHandle, encoding: string | undefined): AsyncGenerator<string> {
  let decoders: { lenient: TextDecoder; strict: TextDecoder } | undefined;
  let [line, heldBack] = [1, ""];
  for await (const bytes of chunksOf(file)) {
    const label = decoders ? "" : encodingOf(bytes, encoding);
    decoders ??= { lenient: new TextDecoder(label), strict: new TextDecoder(label, { fatal: true }) };
    const raw = heldBack + decoders.lenient.decode(bytes, { stream: true });
    heldBack = raw.endsWith("\r") ? "\r" : "";
    const text = raw.slice(0, raw.length - heldBack.length).replace(/\r\n?/g, "\n");

    const faultAt = text.search(decodes(decoders.strict, bytes) ? /\0/ : /[\0\uFFFD]|$/);
    const lineAt = (offset?: number) => line + text.slice(0, offset).split("\n").length - 1;
    if (faultAt >= 0) {
      const name = decoders.strict.encoding.toUpperCase();
      throw unreadable(
        `Line ${lineAt(faultAt)} is not ${name} text. Save the file as CSV UTF-8, or name its encoding, such as windows-1252 (the command takes --encoding).`,
      );
    }
    line = lineAt();
    yield text;
  }
  if (decoders?.lenient.decode())
    throw unreadable(
      `Line ${line} ends in the middle of a character. The file may be cut short, or not be UTF-8.`,
    );
}

function decodes(decoder: TextDecoder, bytes: Buffer): boolean {
  try {
    decoder.decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}
