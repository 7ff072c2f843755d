import { z } from "zod";
import { AuditActionView } from "@/lib/audit-log/schema";
import { AUDIT_ACTIONS } from "@/lib/audit/catalogue";
import { adminEndpoint } from "@/lib/http/admin-endpoint";

export const GET = adminEndpoint({
  summary: "List the actions that the audit log records",
  permission: "audit:read",
  response: z.array(AuditActionView),
  handle: () => AUDIT_ACTIONS,
});
