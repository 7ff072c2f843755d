import { DataExport, exportOwnData } from "@/lib/account/own-data";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { confirm } from "@/lib/mfa/step-up";

export const GET = accountEndpoint({
  summary: "Get the account's data",
  response: DataExport,
  handle: async ({ self }) => ({ data: await exportOwnData(await confirm(self)) }),
});
