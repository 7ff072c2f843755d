import { z } from "zod";
import { appEndpoint } from "@/lib/http/api-endpoint";
import { BrokeredToken, BrokerRequest, brokerToken } from "@/lib/provider-tokens/broker";

export const POST = appEndpoint({
  summary: "Get a person's access token for a provider",
  params: z.object({ provider: z.string().max(64) }),
  body: BrokerRequest,
  response: BrokeredToken,
  handle: ({ caller, params, body }) => brokerToken(caller, params.provider, body.requiredScopes),
});
