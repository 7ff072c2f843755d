import { ClientFailureView, listClientFailures } from "@/lib/clients/failures";
import { adminListEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { PageQuery } from "@/lib/platform/paging";
export const GET = adminListEndpoint({
  summary: "List a client's refused requests, with their private reasons",
  permission: "clients:read",
  resource: "client",
  params: IdParams,
  query: PageQuery.omit({ search: true }),
  response: ClientFailureView,
  handle: ({ actor, params, query }) => listClientFailures(actor, params.id, query),
});
