import { z } from "zod";
import { unlinkUserAccount } from "@/lib/directory/linked-accounts";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";

export const DELETE = adminEndpoint({
  summary: "Unlink a user's account at a provider",
  permission: "users:write",
  params: IdParams.extend({ provider: z.string() }),
  response: Deleted,
  handle: ({ actor, params }) => unlinkUserAccount(actor, params.id, params.provider),
});
