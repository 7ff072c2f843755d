import { acknowledgeIncident, IncidentView } from "@/lib/audit-log/incidents";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "Acknowledge an incident",
  permission: "incidents:write",
  params: IdParams,
  response: IncidentView,
  handle: ({ actor, params }) => acknowledgeIncident(actor, params.id),
});
