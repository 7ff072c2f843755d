import { z } from "zod";
import { signInHistory, SignInView } from "@/lib/account/history";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const GET = accountEndpoint({
  summary: "List recent sign-ins, the failed ones too",
  response: z.array(SignInView),
  handle: async ({ self }) => ({ data: await signInHistory(self) }),
});
