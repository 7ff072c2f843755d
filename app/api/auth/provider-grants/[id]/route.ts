import { revokeOwnProviderGrant } from "@/lib/account/linked-accounts";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";

export const DELETE = accountEndpoint({
  summary: "End an app's access to a linked account",
  params: IdParams,
  response: Deleted,
  async handle({ self, params }) {
    await revokeOwnProviderGrant(self, params.id);
    return { data: params };
  },
});
