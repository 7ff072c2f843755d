import { revokeConsent } from "@/lib/account/apps";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";

export const DELETE = accountEndpoint({
  summary: "Withdraw a client's access, and end its tokens",
  params: IdParams,
  response: Deleted,
  async handle({ self, params }) {
    await revokeConsent(self, params.id);
    return { data: params };
  },
});
