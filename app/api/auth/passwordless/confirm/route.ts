import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { AddressFields, addressOf, TicketFields, ticketOf } from "@/lib/http/auth-schemas";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { newAttempt } from "@/lib/sign-in/attempt";
import { landingOf } from "@/lib/sign-in/journey";
import { confirmPasswordless } from "@/lib/sign-in/methods/passwordless";

export const POST = authEndpoint({
  summary: "Sign in by the token or the code of a message",
  body: TicketFields.extend(AddressFields.shape),
  response: SignInAnswer.extend({ returnTo: z.string().optional() }),
  async handle({ visit, browser, body }) {
    const { proof, journey } = await confirmPasswordless(visit, browser, ticketOf(body, addressOf(body)));
    return answerSignIn(visit, browser, newAttempt({ proof, returnTo: landingOf(journey) }), {
      returnTo: journey.returnTo,
    });
  },
});
