import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { duplicateTheme } from "@/lib/themes/manage";
import { ThemeView } from "@/lib/themes/schema";
export const POST = adminEndpoint({
  summary: "Duplicate a theme",
  permission: "themes:write",
  params: IdParams,
  response: ThemeView,
  status: 201,
  handle: ({ actor, params }) => duplicateTheme(actor, params.id),
});
