import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { AUTHORIZE_PARAMETERS } from "@/lib/oauth/authorize/request";
import { PATHS } from "@/lib/oauth/paths";
import { authorize } from "@/lib/sign-in/authorize";

export const GET = browserEndpoint({
  protocol: { path: PATHS.authorize, parameters: AUTHORIZE_PARAMETERS },
  handle: ({ visit, browser, form }) => authorize(visit, browser, form),
});
export const POST = GET;
