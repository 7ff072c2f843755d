import { z } from "zod";
import { MergePlan, MergeTarget, mergeUsers } from "@/lib/directory/merge";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { optionalText } from "@/lib/platform/validation";
export const POST = adminEndpoint({
  summary: "Merge a user into another",
  permission: "users:write",
  params: IdParams,
  body: MergeTarget.extend({ reason: optionalText(500) }).strict(),
  response: MergePlan.extend({ id: z.string() }),
  handle: ({ actor, params, body }) => mergeUsers(actor, params.id, body.targetUserId, body.reason),
});
