import { revokeSession } from "@/lib/account/sessions";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { withoutAccount } from "@/lib/sessions/accounts";

export const DELETE = accountEndpoint({
  summary: "End a session",
  params: IdParams,
  response: Deleted,
  async handle({ self, browser, params }) {
    await revokeSession(self, params.id);
    return { data: params, browser: params.id === self.session.id ? withoutAccount(browser) : browser };
  },
});
