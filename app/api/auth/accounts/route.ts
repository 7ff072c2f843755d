import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { SIGNED_OUT, SignedOut } from "@/lib/http/auth-schemas";
import { accountsOf } from "@/lib/sessions/accounts";
import { logOutEveryone } from "@/lib/sessions/logout";
import { UserView } from "@/lib/users/schema";

export const GET = authEndpoint({
  summary: "List the accounts that are signed in to this browser",
  response: z.array(
    UserView.pick({ id: true, name: true, email: true, phone: true }).extend({ current: z.boolean() }),
  ),
  async handle({ visit, browser }) {
    const accounts = await accountsOf(visit.tenant, browser);
    return {
      data: accounts.map(({ token, session }) => ({
        ...session,
        id: session.userId,
        current: token === browser.sessionToken,
      })),
    };
  },
});

export const DELETE = authEndpoint({
  summary: "End every session of this browser",
  response: SignedOut,
  handle: async ({ visit, browser }) => ({
    data: SIGNED_OUT,
    browser: (await logOutEveryone(visit, browser)).browser,
  }),
});
