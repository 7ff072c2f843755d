import { z } from "zod";
import { removePhone } from "@/lib/account/profile";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED } from "@/lib/http/auth-schemas";
import { TypedCode } from "@/lib/links/codes";
import { confirmPhone, sendContactCode } from "@/lib/mfa/message-factor";
import { confirm } from "@/lib/mfa/step-up";
import { viewUser } from "@/lib/users/directory";
import { Phone, UserView } from "@/lib/users/schema";

export const POST = accountEndpoint({
  summary: "Send a code to a new phone number",
  body: z.object({ phoneNumber: Phone }),
  response: Accepted,
  async handle({ self, body }) {
    await sendContactCode(await confirm(self), body.phoneNumber);
    return { data: ACCEPTED };
  },
});

export const PUT = accountEndpoint({
  summary: "Take the new phone number, by its code",
  body: z.object({ code: TypedCode }),
  response: UserView,
  handle: async ({ self, body }) => ({ data: viewUser(await confirmPhone(await confirm(self), body.code)) }),
});

export const DELETE = accountEndpoint({
  summary: "Remove the phone number",
  response: UserView,
  handle: async ({ self }) => ({ data: await removePhone(await confirm(self)) }),
});
