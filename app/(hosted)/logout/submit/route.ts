import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { signedOut } from "@/lib/http/cookies";
import { confirmLogout } from "@/lib/oauth/logout/end-session";

export const POST = browserEndpoint({
  handle: async ({ visit, browser, form }) => ({
    destination: await confirmLogout(visit, browser, form.get("request") ?? undefined),
    browser: signedOut(browser),
  }),
});
