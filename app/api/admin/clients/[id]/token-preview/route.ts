import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { PreviewQuery, previewTokens, TokenPreview } from "@/lib/oauth/tokens/preview";
export const GET = adminEndpoint({
  summary: "Show the claims that a user would get from a client",
  permission: "clients:read",
  resource: "client",
  params: IdParams,
  query: PreviewQuery,
  response: TokenPreview,
  handle: ({ actor, params, query }) => previewTokens(actor, params.id, query),
});
