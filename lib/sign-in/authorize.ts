import { readAuthorizationRequest, readReturnAddress } from "@/lib/oauth/authorize/request";
import { authorizationError } from "@/lib/oauth/authorize/response";
import { isOAuthError } from "@/lib/oauth/errors";
import { collectParameters, refuseRepeated } from "@/lib/oauth/parameters";
import { splitWords } from "@/lib/oauth/scopes";
import { connectionFor } from "@/lib/provider-tokens/connection";
import { findUsableProvider } from "@/lib/providers/provider";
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
    const connection =
      scopes.length > 0 ? await connectionFor(visit.tenant, client, params.provider, scopes) : null;
    const outcome = await advance(visit, browser, attemptFor(request, connection));

    // `provider` is a hint that skips the login page. One that the client does not have is ignored.
    const hinted =
      params.provider &&
      outcome.step.name === "credential" &&
      (await findUsableProvider(visit.tenant, params.provider, client));
    if (!hinted) return outcome;
    return { ...outcome, destination: providerStartUrl(visit.tenant, outcome.attempt?.id, hinted.slug) };
  } catch (error) {
    if (!isOAuthError(error)) throw error;
    return {
      step: { name: "refused", error },
      destination: authorizationError(visit, browser, address, error),
      browser,
    };
  }
}
