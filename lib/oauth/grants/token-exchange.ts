// RFC 8693.
import { z } from "zod";
import { audit, by } from "@/lib/audit/audit";
import { TOKEN_EXCHANGE } from "@/lib/clients/grant-types";
import { transaction } from "@/lib/platform/database";
import { detailsFor, detailsWithin } from "../access/details";
import { AccessParams } from "../access/request";
import { scopesFor } from "../access/resources";
import { faultByRules } from "../access/rules";
import { audiencesAskedFor, delegableScopes, delegatedAudiences } from "../delegation/ceilings";
import { chainAfterExchange } from "../delegation/chain";
import {
  readActor,
  readSubject,
  requireMayActFor,
  type Subject,
  unusableSubject,
} from "../delegation/parties";
import { storeDelegation } from "../delegation/store";
import { invalidRequest, isOAuthError } from "../errors";
import { splitWords } from "../scopes";
import type { GrantCall, GrantType, Issuance } from "./grant-type";
import { bindingFault, bindingOf } from "../binding/sender";

const ACCESS_TOKEN_TYPE = "urn:ietf:params:oauth:token-type:access_token";

const Params = AccessParams.extend({
  subject_token: z.string(),
  subject_token_type: z.string().optional(),
  actor_token: z.string().optional(),
  actor_token_type: z.string().optional(),
  requested_token_type: z.string().optional(),
  audience: z.string().optional(),
});
type Params = z.output<typeof Params>;

export const tokenExchange: GrantType<typeof Params> = {
  type: TOKEN_EXCHANGE,
  params: Params,

  async redeem(call) {
    const { visit, client, params } = call;
    requireAccessTokenTypes(params);
    const subject = await readSubject(visit.tenant, params.subject_token);
    try {
      return await delegate(call, subject);
    } catch (error) {
      if (isOAuthError(error)) {
        const audiences = await audiencesAskedFor(visit.tenant, client, subject, targetsOf(params));
        error.about = { userId: subject.grant.userId, clientId: subject.claims.client_id, audiences };
      }
      throw error;
    }
  },

  async refused({ visit, client }, { code, reason, about }) {
    // Anyone can pass for a public client or register one, and a call for a nonce is no outcome.
    if (client.clientType === "public" || client.registration || code === "use_dpop_nonce") return;
    const event = {
      action: "token_exchange.refused",
      targetId: null,
      details: { ...about, code, reason },
    } as const;
    await transaction((tx) => audit(tx, by(visit, "client", client.id), event));
  },
};

/** An ID token has no scopes to narrow, and names no grant to end with. */
function requireAccessTokenTypes(params: Params): void {
  for (const name of ["subject_token_type", "actor_token_type", "requested_token_type"] as const) {
    if ((params[name] ?? ACCESS_TOKEN_TYPE) !== ACCESS_TOKEN_TYPE) {
      throw invalidRequest(`The ${name} must be ${ACCESS_TOKEN_TYPE}.`, "token_type_unsupported");
    }
  }
  if (Boolean(params.actor_token) !== Boolean(params.actor_token_type)) {
    throw invalidRequest("Send actor_token and actor_token_type together.", "actor_token_incomplete");
  }
}

function targetsOf({ resource, audience }: Params): string[] {
  return [resource, audience].flatMap(splitWords);
}

async function delegate(
  { visit, client, params, sender }: GrantCall<Params>,
  subject: Subject,
): Promise<Issuance> {
  const { tenant } = visit;
  await requireMayActFor(tenant, client, subject);
  // Its own token is one that the client must hold the key of, or an exchange would strip the binding.
  if (subject.claims.client_id === client.id && bindingFault(bindingOf(subject.claims.cnf), sender)) {
    throw unusableSubject("subject_binding_differs");
  }
  const ruled = await faultByRules(visit, client, subject.grant);
  if (ruled) throw unusableSubject(ruled);
  const actor = params.actor_token ? await readActor(tenant, client, params.actor_token, sender) : undefined;
  const act = chainAfterExchange(client, subject.claims, actor?.claims);
  const audiences = delegatedAudiences(client, subject, targetsOf(params));
  const wanted = await scopesFor(tenant, audiences, delegableScopes(client, subject, params.scope));
  const picked = detailsWithin(params.authorization_details, subject.claims.authorization_details);
  const wantedDetails = await detailsFor(tenant, audiences, picked);

  const delegation = { subject, actor, act, scopes: wanted, audiences, details: wantedDetails, sender };
  const { grantId, scopes, details, refreshToken } = await storeDelegation(visit, client, delegation);
  return {
    scopes,
    audiences,
    details,
    grant: { ...subject.grant, grantId },
    refreshToken,
    delegation: { act, notAfter: subject.claims.exp },
    issuedTokenType: ACCESS_TOKEN_TYPE,
  };
}
