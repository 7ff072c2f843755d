import { z } from "zod";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { PasskeyName, PasskeyView, removePasskey, renamePasskey } from "@/lib/mfa/manage";
import { confirm } from "@/lib/mfa/step-up";

export const PATCH = accountEndpoint({
  summary: "Rename a passkey",
  params: IdParams,
  body: z.object({ name: PasskeyName }),
  response: PasskeyView,
  handle: async ({ self, params, body }) => ({ data: await renamePasskey(self, params.id, body.name) }),
});

export const DELETE = accountEndpoint({
  summary: "Remove a passkey",
  params: IdParams,
  response: Deleted,
  async handle({ self, params }) {
    await removePasskey(await confirm(self), params.id);
    return { data: params };
  },
});
