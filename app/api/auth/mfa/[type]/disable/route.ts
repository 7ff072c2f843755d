import { z } from "zod";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { FactorParams } from "@/lib/http/auth-schemas";
import { TypedCode } from "@/lib/links/codes";
import { describeFactors, FactorsView, removeFactor } from "@/lib/mfa/manage";

export const POST = accountEndpoint({
  summary: "Remove a factor",
  params: FactorParams,
  body: z.object({ code: TypedCode.optional(), recoveryCode: TypedCode.optional() }),
  response: FactorsView,
  async handle({ self, params, body }) {
    await removeFactor(self, params.type, body.code ?? body.recoveryCode);
    return { data: await describeFactors(self) };
  },
});
