import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { signedOut } from "@/lib/http/cookies";
import { logOut } from "@/lib/sessions/end";

export const POST = authEndpoint({
  summary: "End this browser's session, if it has one",
  response: z.object({ authenticated: z.literal(false) }),
  async handle({ visit, browser }) {
    await logOut(visit, browser);
    return { data: { authenticated: false as const }, browser: signedOut(browser) };
  },
});
