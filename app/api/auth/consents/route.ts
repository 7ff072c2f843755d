import { z } from "zod";
import { ConsentView, listConsents } from "@/lib/account/apps";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const GET = accountEndpoint({
  summary: "List the apps that have lasting access",
  response: z.array(ConsentView),
  handle: async ({ self }) => ({ data: await listConsents(self) }),
});
