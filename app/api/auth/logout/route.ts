import { authEndpoint } from "@/lib/http/api-endpoint";
import { SIGNED_OUT, SignedOut } from "@/lib/http/auth-schemas";
import { logOut } from "@/lib/sessions/logout";

export const POST = authEndpoint({
  summary: "End the session in use, if there is one",
  response: SignedOut,
  handle: async ({ visit, browser }) => ({
    data: SIGNED_OUT,
    browser: (await logOut(visit, browser)).browser,
  }),
});
