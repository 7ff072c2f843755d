import { z } from "zod";
import { SignInView } from "@/lib/account/history";
import { userSignIns } from "@/lib/directory/activity";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "List a user's latest sign-ins, failures included",
  permission: "users:read",
  params: IdParams,
  response: z.array(SignInView),
  handle: ({ actor, params }) => userSignIns(actor, params.id),
});
