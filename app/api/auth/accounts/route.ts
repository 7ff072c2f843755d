import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { accountsOf } from "@/lib/sessions/accounts";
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
