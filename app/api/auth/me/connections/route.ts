import { connectionsOf, UserConnections } from "@/lib/account/linked-accounts";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const GET = accountEndpoint({
  summary: "List your linked accounts, address aliases and provider grants",
  response: UserConnections,
  handle: async ({ self }) => ({ data: await connectionsOf(self.user.id) }),
});
