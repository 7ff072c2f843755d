import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { sampleMail, SampleRequest } from "@/lib/messages/sample";
import { Email } from "@/lib/users/schema";
export const POST = adminEndpoint({
  summary: "Preview a mail in a theme, or send it",
  permission: "themes:write",
  body: SampleRequest.extend({ recipientEmail: Email.optional() }),
  response: z.object({ subject: z.string(), html: z.string(), text: z.string(), sent: z.boolean() }),
  handle: ({ actor, body }) => sampleMail(actor, body, body.recipientEmail),
});
