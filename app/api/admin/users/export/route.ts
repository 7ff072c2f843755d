import { Readable } from "node:stream";
import { exportUsers } from "@/lib/directory/export-csv";
import { adminFileEndpoint } from "@/lib/http/admin-endpoint";
import { NO_STORE } from "@/lib/http/responses";
import { UserQuery } from "@/lib/users/schema";

export const GET = adminFileEndpoint({
  summary: "Export users as CSV",
  permission: "users:read",
  query: UserQuery.omit({ page: true, pageSize: true }),
  gives: ["text/csv"],
  async handle({ actor, query }) {
    const lines = Readable.from(await exportUsers(actor, query), { objectMode: false });
    return new Response(Readable.toWeb(lines) as ReadableStream, {
      headers: {
        "content-type": "text/csv; charset=utf-8",
        "content-disposition": 'attachment; filename="users.csv"',
        ...NO_STORE,
      },
    });
  },
});
