import { z } from "zod";
import { ApiKeyView, createApiKey, listApiKeys, NewApiKey } from "@/lib/access/api-keys";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { PageQuery } from "@/lib/platform/paging";
export const GET = adminListEndpoint({
  summary: "List API keys",
  permission: "api_keys:read",
  query: PageQuery,
  response: ApiKeyView,
  handle: ({ actor, query }) => listApiKeys(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create an API key, which is shown once",
  permission: "api_keys:write",
  body: NewApiKey,
  response: ApiKeyView.extend({ permissions: z.array(z.string()), secret: z.string() }),
  status: 201,
  handle: ({ actor, body }) => createApiKey(actor, body),
});
