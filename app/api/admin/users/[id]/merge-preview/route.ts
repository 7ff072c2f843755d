import { MergePlan, MergeTarget, previewMerge } from "@/lib/directory/merge";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "Tell what a merge into another user would move and lose",
  permission: "users:write",
  params: IdParams,
  query: MergeTarget,
  response: MergePlan,
  handle: ({ actor, params, query }) => previewMerge(actor, params.id, query.targetUserId),
});
