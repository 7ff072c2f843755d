import { z } from "zod";
import { IDENTITY_SCOPES, requireScopesWithin, splitWords } from "../scopes";
import type { GrantType } from "./grant-type";

const Params = z.object({ scope: z.string().optional() });

export const clientCredentials: GrantType<typeof Params> = {
  type: "client_credentials",
  params: Params,
  redeem({ client, params }) {
    const { allowedScopes } = client;
    if (params.scope) return { scopes: requireScopesWithin(splitWords(params.scope), allowedScopes) };
    return { scopes: allowedScopes.filter((scope) => !IDENTITY_SCOPES.includes(scope)) };
  },
};
