import { auditCsv, exportAuditLog } from "@/lib/audit-log/export";
import { ExportQuery } from "@/lib/audit-log/schema";
import { adminFileEndpoint } from "@/lib/http/admin-endpoint";
import { json, NO_STORE } from "@/lib/http/responses";

export const GET = adminFileEndpoint({
  summary: "Export up to 10,000 audit entries: the newest, or those after a cursor",
  permission: "audit:read",
  query: ExportQuery,
  gives: ["application/json", "text/csv"],
  async handle({ actor, query }) {
    const data = await exportAuditLog(actor, query);
    const headers = {
      "content-disposition": `attachment; filename="audit.${query.format}"`,
      ...(data.truncated && { "x-portico-truncated": "true" }),
      ...(data.missed && { "x-portico-missed": "true" }),
      ...(data.nextCursor !== null && { "x-portico-next-cursor": data.nextCursor }),
    };
    if (query.format === "json") return json({ success: true, data }, 200, headers);
    return new Response(auditCsv(data.events), {
      headers: { "content-type": "text/csv; charset=utf-8", ...NO_STORE, ...headers },
    });
  },
});
