import { z } from "zod";
import { AppView, listApps } from "@/lib/account/apps";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const GET = accountEndpoint({
  summary: "List the apps that the person can open",
  response: z.array(AppView),
  handle: async ({ self }) => ({ data: await listApps(self) }),
});
