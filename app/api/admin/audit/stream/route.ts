import { z } from "zod";
import { Cursor, StreamQuery } from "@/lib/audit-log/schema";
import { adminFileEndpoint } from "@/lib/http/admin-endpoint";
import { auditStream } from "@/lib/http/audit-stream";
import { validate } from "@/lib/platform/validation";

const Resumption = z.object({ "Last-Event-ID": Cursor.optional() });

export const GET = adminFileEndpoint({
  summary: "Follow the audit log as server-sent events",
  permission: "audit:read",
  query: StreamQuery,
  gives: ["text/event-stream"],
  handle({ actor, query, request }) {
    const sent = validate(Resumption, { "Last-Event-ID": request.headers.get("last-event-id") || undefined });
    // A browser that reconnects repeats the address, so the header is the later of the two.
    return auditStream(request, actor, query, sent["Last-Event-ID"] ?? query.cursor);
  },
});
