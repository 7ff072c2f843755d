import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { getSettings, SettingsPatch, updateSettings } from "@/lib/settings/manage";
import { Settings } from "@/lib/tenants/settings";

export const GET = adminEndpoint({
  summary: "Get the settings",
  permission: "settings:read",
  response: Settings,
  handle: ({ actor }) => getSettings(actor),
});

export const PUT = adminEndpoint({
  summary: "Change some settings",
  permission: "settings:write",
  body: SettingsPatch.refine((patch) => Object.keys(patch).length > 0, "Give at least one setting."),
  response: Settings,
  handle: async ({ actor, body }) => (await updateSettings(actor, body)).settings,
});
