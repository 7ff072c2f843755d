import { z } from "zod";
import { revokeUserProviderGrant } from "@/lib/directory/linked-accounts";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";

export const DELETE = adminEndpoint({
  summary: "End a client's access to a user's linked account",
  permission: "users:write",
  params: IdParams.extend({ grantId: z.string() }),
  response: Deleted,
  handle: ({ actor, params }) => revokeUserProviderGrant(actor, params.id, params.grantId),
});
