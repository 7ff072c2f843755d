import type { FileHandle } from "node:fs/promises";
import type { Actor } from "@/lib/access/actor";
import { type ImportOptions, importUsers } from "@/lib/import/import-users";
import { ImportReport, ImportSummary, MAX_REPORTED_ROWS, RowReport } from "@/lib/import/report";
import { requireImportSize, spool } from "@/lib/import/source";
import { DomainError } from "@/lib/platform/errors";
import { bodyChunks } from "./body";
import { errorBody, json, publicError } from "./responses";

/** One JSON object a line: `{ progress }` after each batch, then the envelope. */
export const PROGRESS_TYPE = "application/x-ndjson";

type Options = Omit<ImportOptions, "onProgress">;

async function importAndReport(
  actor: Actor,
  file: FileHandle,
  options: Options,
  onProgress?: (summary: ImportSummary) => void,
): Promise<ImportReport> {
  // Failures come first to the room that the report has, since they are what must be mended.
  const [failures, notes] = [[] as RowReport[], [] as RowReport[]];
  let reported = 0;
  try {
    const summary = await importUsers(actor, file, {
      ...options,
      onProgress(progress, rows) {
        for (const row of rows) {
          const list = row.outcome === "failed" ? failures : notes;
          if (list.length < MAX_REPORTED_ROWS) list.push(row);
        }
        reported += rows.length;
        onProgress?.(progress);
      },
    });
    const rows = [...failures, ...notes]
      .slice(0, MAX_REPORTED_ROWS)
      .sort((first, second) => first.row - second.row);
    return { ...summary, rows, truncated: reported > rows.length };
  } finally {
    await file.close();
  }
}

/** Once the file has arrived, the import runs to its end even if the caller leaves. */
export async function answerImport(actor: Actor, request: Request, options: Options): Promise<Response> {
  requireImportSize(Number(request.headers.get("content-length")));
  if (request.headers.get("content-type")?.startsWith("multipart/")) {
    throw new DomainError(415, "unsupported_media_type", "Send the file itself as the body, not a form.");
  }
  const file = await spool(bodyChunks(request));
  if (!request.headers.get("accept")?.includes(PROGRESS_TYPE)) {
    return json({ success: true, data: await importAndReport(actor, file, options) });
  }

  let hasLeft = false;
  const lines = new ReadableStream<Uint8Array>({
    async start(controller) {
      const send = (line: object) => hasLeft || controller.enqueue(Buffer.from(`${JSON.stringify(line)}\n`));
      try {
        send({
          success: true,
          data: await importAndReport(actor, file, options, (progress) => send({ progress })),
        });
      } catch (error) {
        send(errorBody(publicError(error, actor.requestId), actor.requestId));
      }
      if (!hasLeft) controller.close();
    },
    cancel: () => void (hasLeft = true),
  });
  // Compression and nginx would each hold the lines back.
  const unbuffered = { "cache-control": "no-store, no-transform", "x-accel-buffering": "no" };
  return new Response(lines, { headers: { "content-type": PROGRESS_TYPE, ...unbuffered } });
}
