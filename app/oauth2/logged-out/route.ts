import { browserEndpoint } from "@/lib/http/browser-endpoint";
import { afterProviderLogout } from "@/lib/providers/upstream-logout";

export const GET = browserEndpoint({
  handle: async ({ visit, form }) => ({
    destination: await afterProviderLogout(visit.tenant, form.get("state") ?? ""),
  }),
});
