import { authEndpoint } from "@/lib/http/api-endpoint";
import { TicketFields, ticketOf } from "@/lib/http/auth-schemas";
import { answerVerification, VerificationAnswer } from "@/lib/http/sign-in-answer";
import { NewPassword } from "@/lib/passwords/policy";
import { Email } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Verify an email address by its token or its code",
  body: TicketFields.extend({ email: Email.optional(), password: NewPassword.optional() }),
  response: VerificationAnswer,
  handle: ({ visit, browser, body }) =>
    answerVerification(visit, browser, ticketOf(body, body.email), body.password),
});
