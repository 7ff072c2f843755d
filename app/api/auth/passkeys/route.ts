import { z } from "zod";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { listPasskeys, PasskeyView } from "@/lib/mfa/manage";

export const GET = accountEndpoint({
  summary: "List the passkeys",
  response: z.array(PasskeyView),
  handle: async ({ self }) => ({ data: await listPasskeys(self) }),
});
