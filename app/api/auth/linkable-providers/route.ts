import { z } from "zod";
import { linkableProviders } from "@/lib/account/linked-accounts";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { ProviderInfo } from "@/lib/providers/schema";

export const GET = accountEndpoint({
  summary: "List the providers that you can link",
  response: z.array(ProviderInfo.extend({ linked: z.boolean() })),
  handle: async ({ self }) => ({ data: await linkableProviders(self) }),
});
