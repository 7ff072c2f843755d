import { readAuthorizationRequest, readReturnAddress } from "@/lib/oauth/authorize/request";
import { authorizationError } from "@/lib/oauth/authorize/response";
import { isOAuthError } from "@/lib/oauth/errors";
import { collectParameters, refuseRepeated } from "@/lib/oauth/parameters";
import { splitWords } from "@/lib/oauth/scopes";
import { connectionFor, mayBroker } from "@/lib/provider-tokens/connection";
import { clientAllows, findUsableProvider } from "@/lib/providers/provider";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { advance, type Outcome, providerStartUrl } from "./advance";
import { attemptFor } from "./attempt";

/** The authorization endpoint: checks the request, and makes it a sign-in attempt. */
export async function authorize(visit: Visit, browser: Browser, form: URLSearchParams): Promise<Outcome> {
  const { params, repeated } = collectParameters(form);
  const { client, address } = await readReturnAddress(visit.tenant, params, repeated);
  try {
    refuseRepeated(repeated);
    const request = await readAuthorizationRequest(visit.tenant, client, address, params);
    const scopes = splitWords(params.additional_scopes);
    const named = params.provider && (await findUsableProvider(visit.tenant, params.provider));
    // Naming a provider whose tokens the client may have asks for them too, which is how it gets them back.
    const wantsTokens = scopes.length > 0 || (named && mayBroker(client, named));
    const connection = wantsTokens
      ? await connectionFor(visit.tenant, client, params.provider, scopes)
      : null;
    const outcome = await advance(visit, browser, attemptFor(request, connection));

    // It also skips the login page, unless the person must first confirm the account that they are in.
    const skipsLogin = outcome.step.name === "credential" && !outcome.attempt?.stepUp;
    if (!named || !skipsLogin || !clientAllows(client, named.slug)) return outcome;
    return { ...outcome, destination: providerStartUrl(visit.tenant, outcome.attempt?.id, named.slug) };
  } catch (error) {
    if (!isOAuthError(error)) throw error;
    return {
      step: { name: "refused", error },
      destination: authorizationError(visit, browser, address, error),
      browser,
    };
  }
}
