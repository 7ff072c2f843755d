import { adminListEndpoint } from "@/lib/http/admin-endpoint";
import { IncidentQuery, IncidentView, listIncidents } from "@/lib/overview/incidents";
export const GET = adminListEndpoint({
  summary: "List incidents",
  permission: "audit:read",
  query: IncidentQuery,
  response: IncidentView,
  handle: ({ actor, query }) => listIncidents(actor, query),
});
