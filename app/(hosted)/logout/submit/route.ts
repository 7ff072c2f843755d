import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { confirmLogout } from "@/lib/oauth/logout/end-session";

export const POST = browserEndpoint({
  handle: ({ visit, browser, form }) =>
    confirmLogout(visit, browser, form.get("request") ?? undefined, form.has("everyone")),
});
