import { AuditEntryView, AuditQuery } from "@/lib/audit-log/schema";
import { searchAuditLog } from "@/lib/audit-log/search";
import { adminListEndpoint } from "@/lib/http/admin-endpoint";

export const GET = adminListEndpoint({
  summary: "Search the audit log",
  permission: "audit:read",
  query: AuditQuery,
  response: AuditEntryView,
  handle: ({ actor, query }) => searchAuditLog(actor, query),
});
