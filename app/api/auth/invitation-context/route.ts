import { z } from "zod";
import { publicEndpoint } from "@/lib/http/api-endpoint";
import { findOffer, InviteToken, Onboarding, onboardingOf, statusNow } from "@/lib/invitations/accept";
import { InvitationStatus } from "@/lib/invitations/schema";
export const GET = publicEndpoint({
  summary: "Tell what an invitation's token stands for, without spending it",
  query: z.object({ token: InviteToken }),
  response: Onboarding.partial().extend({
    status: z.enum([...InvitationStatus.options, "invalid"]),
    tokenValid: z.boolean(),
    email: z.string().nullish(),
    clientName: z.string().nullish(),
    requiredProviderKeys: z.array(z.string()).default([]),
    passwordAllowed: z.boolean(),
  }),
  async handle({ visit, query }) {
    const offer = await findOffer(visit.tenant, query.token);
    const status = offer ? await statusNow(visit, offer) : ("invalid" as const);
    if (!offer || status !== "pending") return { status, tokenValid: false, passwordAllowed: false };
    const { client, requiredProviderKeys } = offer.invitation;
    return {
      ...onboardingOf(offer.invitation),
      status,
      tokenValid: true,
      email: offer.email,
      clientName: client?.name,
      requiredProviderKeys,
      passwordAllowed: requiredProviderKeys.length === 0 && (client?.passwordAuthEnabled ?? true),
    };
  },
});
