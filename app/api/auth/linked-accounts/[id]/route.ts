import { unlinkOwnAccount } from "@/lib/account/linked-accounts";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { confirm } from "@/lib/mfa/step-up";

export const DELETE = accountEndpoint({
  summary: "Unlink your account at the provider with this slug",
  params: IdParams,
  response: Deleted,
  async handle({ self, params }) {
    await unlinkOwnAccount(await confirm(self), params.id);
    return { data: params };
  },
});
