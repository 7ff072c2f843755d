import { IncidentQuery, IncidentView, listIncidents } from "@/lib/audit-log/incidents";
import { adminListEndpoint } from "@/lib/http/admin-endpoint";
export const GET = adminListEndpoint({
  summary: "List incidents",
  permission: "audit:read",
  query: IncidentQuery,
  response: IncidentView,
  handle: ({ actor, query }) => listIncidents(actor, query),
});
