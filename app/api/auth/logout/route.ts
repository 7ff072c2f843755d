import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { logOut, logOutEveryone } from "@/lib/sessions/end";

export const POST = authEndpoint({
  summary: "End the session in use, or with `all`, every session of this browser",
  body: z.object({ all: z.boolean().default(false) }),
  response: z.object({ authenticated: z.literal(false) }),
  handle: async ({ visit, browser, body }) => ({
    data: { authenticated: false as const },
    browser: await (body.all ? logOutEveryone(visit, browser) : logOut(visit, browser)),
  }),
});
