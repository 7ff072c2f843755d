import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { createTheme, listThemes } from "@/lib/themes/manage";
import { NewTheme, ThemeView } from "@/lib/themes/schema";
export const GET = adminEndpoint({
  summary: "List all themes",
  permission: "themes:read",
  response: z.array(ThemeView),
  handle: ({ actor }) => listThemes(actor),
});

export const POST = adminEndpoint({
  summary: "Create a theme",
  permission: "themes:write",
  body: NewTheme,
  response: ThemeView,
  status: 201,
  handle: ({ actor, body }) => createTheme(actor, body),
});
