import type { ImportReport, ImportSummary } from "@/lib/import/report";
import { type Envelope, SIGNED_OUT } from "../../use-admin-api";

const INTERRUPTED =
  "The connection broke, or the file has changed since you chose it. Choose it again: whoever is already imported is skipped.";

export interface ImportRequest {
  file: File;
  /** Empty to let Portico find it out. */
  encoding: string;
  dryRun: boolean;
}

type Line = { progress: ImportSummary } | Envelope<ImportReport>;

async function* linesOf(body: NonNullable<Response["body"]>): AsyncGenerator<string> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
  // A refusal before the import starts is plain JSON, with no line break after it.
  if (rest) yield rest;
}

/** Like `callAdmin`, it never throws. */
export async function sendImport(
  { file, encoding, dryRun }: ImportRequest,
  onProgress: (summary: ImportSummary) => void,
): Promise<Envelope<ImportReport>> {
  const query = new URLSearchParams({ dryRun: String(dryRun), ...(encoding && { encoding }) });
  const interrupted = { success: false, error: { status: 0, message: INTERRUPTED } } as const;
  try {
    // Portico tells CSV from JSON by the content, whatever type the browser would have guessed.
    const headers = { "content-type": "text/csv", accept: "application/x-ndjson" };
    const response = await fetch(`/api/admin/users/import?${query}`, { method: "POST", headers, body: file });
    if (response.status === 401) return { success: false, error: { status: 401, message: SIGNED_OUT } };
    if (!response.body) return interrupted;
    for await (const text of linesOf(response.body)) {
      const line = JSON.parse(text) as Line;
      if (!("progress" in line)) return line;
      onProgress(line.progress);
    }
    return interrupted;
  } catch {
    return interrupted;
  }
}
