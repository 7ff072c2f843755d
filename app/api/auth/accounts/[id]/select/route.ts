import { authEndpoint, IdParams } from "@/lib/http/api-endpoint";
import { notFound } from "@/lib/platform/errors";
import { accountsOf, withAccountInUse } from "@/lib/sessions/accounts";

export const POST = authEndpoint({
  summary: "Make one of this browser's accounts the one in use",
  params: IdParams,
  response: IdParams,
  async handle({ visit, browser, params }) {
    const accounts = await accountsOf(visit.tenant, browser);
    const chosen = accounts.find(({ session }) => session.userId === params.id);
    if (!chosen) throw notFound("account in this browser");
    return { data: params, browser: withAccountInUse(browser, chosen.token, accounts) };
  },
});
