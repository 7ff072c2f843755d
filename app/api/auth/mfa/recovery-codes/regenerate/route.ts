import { z } from "zod";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { regenerateRecoveryCodes } from "@/lib/mfa/recovery-codes";
import { confirm } from "@/lib/mfa/step-up";

export const POST = accountEndpoint({
  summary: "Replace the recovery codes",
  response: z.object({ recoveryCodes: z.array(z.string()) }),
  handle: async ({ self }) => ({
    data: { recoveryCodes: await regenerateRecoveryCodes(await confirm(self)) },
  }),
});
