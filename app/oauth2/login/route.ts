import { legacyLogin, LegacyLogin } from "@/lib/federation/legacy";
import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { invitePathOf } from "@/lib/http/invite-form";
import { collectParameters } from "@/lib/oauth/parameters";
import { badRequest } from "@/lib/platform/errors";
import { validate } from "@/lib/platform/validation";

export const GET = browserEndpoint({
  handle({ visit, browser, form, isCrossSite, referrer }) {
    const { params, repeated } = collectParameters(form);
    if (repeated.length > 0) throw badRequest("A parameter was sent more than once.");
    return legacyLogin(visit, browser, validate(LegacyLogin, { ...params }), {
      isCrossSite,
      referrer,
      invitePathOf: (token) => invitePathOf(visit.tenant, token),
    });
  },
});
