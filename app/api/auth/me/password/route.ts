import { z } from "zod";
import { removePassword } from "@/lib/account/password";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { confirm } from "@/lib/mfa/step-up";

export const DELETE = accountEndpoint({
  summary: "Remove the password",
  response: z.object({ hasPassword: z.boolean() }),
  async handle({ self }) {
    await removePassword(await confirm(self));
    return { data: { hasPassword: false } };
  },
});
