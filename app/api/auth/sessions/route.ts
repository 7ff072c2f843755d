import { z } from "zod";
import { listSessions, SessionView } from "@/lib/account/sessions";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const GET = accountEndpoint({
  summary: "List the account's sessions",
  response: z.array(SessionView),
  handle: async ({ self }) => ({ data: await listSessions(self) }),
});
