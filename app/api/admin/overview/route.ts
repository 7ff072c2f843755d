import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { getOverview, Overview, OverviewQuery } from "@/lib/overview/overview";
export const GET = adminEndpoint({
  summary: "Get figures on sign-ins, users and incidents",
  permission: "audit:read",
  query: OverviewQuery,
  response: Overview,
  handle: ({ actor, query }) => getOverview(actor, query.days),
});
