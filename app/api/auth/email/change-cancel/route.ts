import { z } from "zod";
import { cancelEmailChange } from "@/lib/account/email-change";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, LinkToken } from "@/lib/http/auth-schemas";

export const POST = authEndpoint({
  summary: "Cancel a change of email address, by the token that the old address got",
  body: z.object({ token: LinkToken }),
  response: Accepted.extend({ canceled: z.boolean() }),
  async handle({ visit, body }) {
    await cancelEmailChange(visit, body.token);
    return { data: { canceled: true, msg: "The change has been canceled." } };
  },
});
