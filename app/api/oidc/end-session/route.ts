import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { LOGOUT_PARAMETERS, requestLogout } from "@/lib/oauth/logout/end-session";
import { PATHS } from "@/lib/oauth/paths";

export const GET = browserEndpoint({
  protocol: { path: PATHS.endSession, parameters: LOGOUT_PARAMETERS },
  isLogout: true,
  handle: ({ visit, browser, form }) => requestLogout(visit, browser, form),
});
export const POST = GET;
