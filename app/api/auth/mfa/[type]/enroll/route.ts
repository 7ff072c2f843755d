import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { FactorParams } from "@/lib/http/auth-schemas";
import { beginMessageFactor } from "@/lib/mfa/message-factor";
import { beginTotp } from "@/lib/mfa/totp-factor";
import { enrollerOfBrowser } from "@/lib/sign-in/enrolment-step";
import { Phone } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Begin to add a factor: get the TOTP secret, or have a code sent",
  params: FactorParams,
  body: z.object({ phoneNumber: Phone.optional() }),
  response: z.object({ secret: z.string(), otpauthUri: z.string(), sentTo: z.string() }).partial(),
  async handle({ visit, browser, params: { type }, body }) {
    const self = await enrollerOfBrowser(visit, browser);
    if (type === "totp") return { data: await beginTotp(self) };
    return { data: { sentTo: await beginMessageFactor(self, type, { phone: body.phoneNumber }) } };
  },
});
