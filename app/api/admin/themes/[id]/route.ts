import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { deleteTheme, getTheme, updateTheme } from "@/lib/themes/manage";
import { ThemePatch, ThemeView } from "@/lib/themes/schema";
export const GET = adminEndpoint({
  summary: "Get a theme",
  permission: "themes:read",
  params: IdParams,
  response: ThemeView,
  handle: ({ actor, params }) => getTheme(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change some of a theme's fields",
  permission: "themes:write",
  params: IdParams,
  body: ThemePatch,
  response: ThemeView,
  handle: async ({ actor, params, body }) => (await updateTheme(actor, params.id, body)).theme,
});

export const DELETE = adminEndpoint({
  summary: "Delete a theme that no client uses",
  permission: "themes:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteTheme(actor, params.id),
});
