import { readAuthorizationRequest, readReturnAddress } from "@/lib/oauth/authorize/request";
import { authorizationError } from "@/lib/oauth/authorize/response";
import { isOAuthError } from "@/lib/oauth/errors";
import { collectParameters, refuseRepeated } from "@/lib/oauth/parameters";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import { advance, type Outcome } from "./advance";
import { attemptFor } from "./attempt";

/** The authorization endpoint: checks the request, and makes it a sign-in attempt. */
export async function authorize(visit: Visit, browser: Browser, form: URLSearchParams): Promise<Outcome> {
  const { params, repeated } = collectParameters(form);
  const { client, address } = await readReturnAddress(visit.tenant, params, repeated);
  try {
    refuseRepeated(repeated);
    const request = await readAuthorizationRequest(visit.tenant, client, address, params);
    return await advance(visit, browser, attemptFor(request));
  } catch (error) {
    if (!isOAuthError(error)) throw error;
    return {
      step: { name: "refused", error },
      destination: authorizationError(visit, browser, address, error),
      browser,
    };
  }
}
