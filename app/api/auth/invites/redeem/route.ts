import { z } from "zod";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { acceptAsMember, InviteToken, Onboarding, onboardingOf } from "@/lib/invitations/accept";
export const POST = accountEndpoint({
  summary: "Accept an invitation with the account that is signed in",
  body: z.object({ token: InviteToken }),
  response: Onboarding,
  handle: async ({ self, body }) => ({ data: onboardingOf(await acceptAsMember(self, body.token)) }),
});
