import { authEndpoint } from "@/lib/http/api-endpoint";
import { unauthenticated } from "@/lib/platform/errors";
import { UserView } from "@/lib/users/schema";
import { signedInUser } from "@/lib/users/self";

export const GET = authEndpoint({
  summary: "Get the signed-in user",
  response: UserView,
  async handle({ visit, browser }) {
    const user = await signedInUser(visit.tenant, browser);
    if (!user) throw unauthenticated();
    return { data: user };
  },
});
