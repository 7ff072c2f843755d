import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { signedOut } from "@/lib/http/cookies";
import { LOGOUT_PARAMETERS, requestLogout } from "@/lib/oauth/logout/end-session";
import { PATHS } from "@/lib/oauth/paths";

export const GET = browserEndpoint({
  protocol: { path: PATHS.endSession, parameters: LOGOUT_PARAMETERS },
  isLogout: true,
  async handle({ visit, browser, form }) {
    const { destination, ended } = await requestLogout(visit, browser, form);
    return { destination, browser: ended ? signedOut(browser) : browser };
  },
});
export const POST = GET;
