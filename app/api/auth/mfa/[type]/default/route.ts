import { z } from "zod";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { EnrollableParams } from "@/lib/http/auth-schemas";
import { setDefaultFactor } from "@/lib/mfa/manage";

export const POST = accountEndpoint({
  summary: "Choose the factor that a sign-in asks for first",
  params: EnrollableParams,
  response: z.object({ defaultFactor: z.string() }),
  async handle({ self, params }) {
    await setDefaultFactor(self, params.type);
    return { data: { defaultFactor: params.type } };
  },
});
