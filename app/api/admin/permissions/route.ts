import { z } from "zod";
import { DELEGABLE_PERMISSIONS, PERMISSION_CATALOGUE } from "@/lib/access/permissions";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
export const GET = adminEndpoint({
  summary: "List the permissions that a role can have",
  permission: "roles:read",
  response: z.array(z.object({ key: z.string(), description: z.string() })),
  handle: () => DELEGABLE_PERMISSIONS.map((key) => ({ key, description: PERMISSION_CATALOGUE[key] })),
});
