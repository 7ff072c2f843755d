import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { removeOwnAlias } from "@/lib/users/aliases";

export const DELETE = accountEndpoint({
  summary: "Remove this address from your aliases",
  params: IdParams,
  response: Deleted,
  async handle({ self, params }) {
    await removeOwnAlias(self, params.id);
    return { data: params };
  },
});
