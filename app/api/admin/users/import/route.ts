import { z } from "zod";
import { adminFileEndpoint } from "@/lib/http/admin-endpoint";
import { answerImport, PROGRESS_TYPE } from "@/lib/http/import-answer";
import { ImportReport } from "@/lib/import/report";
import { Encoding } from "@/lib/import/source";
export const POST = adminFileEndpoint({
  summary: "Import users from the CSV or JSON file in the body",
  permission: "users:write",
  query: z.strictObject({ dryRun: z.stringbool().default(false), encoding: Encoding.optional() }),
  takes: ["text/csv", "application/json"],
  gives: [PROGRESS_TYPE],
  response: ImportReport,
  handle: ({ actor, query, request }) => answerImport(actor, request, query),
});
