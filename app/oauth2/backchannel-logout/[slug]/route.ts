import { readForm } from "@/lib/http/body";
import { json, NO_STORE, publicError } from "@/lib/http/responses";
import { visitOf } from "@/lib/http/visit";
import { runtime } from "@/lib/platform/runtime";
import { acceptProviderLogout } from "@/lib/providers/upstream-logout";

/** OpenID Connect Back-Channel Logout §2.8. */
export async function POST(
  request: Request,
  context: { params: Promise<{ slug: string }> },
): Promise<Response> {
  const visit = await visitOf(request);
  try {
    await acceptProviderLogout(
      visit,
      (await context.params).slug,
      (await readForm(request)).get("logout_token") ?? "",
    );
    return new Response(null, { headers: NO_STORE });
  } catch (error) {
    const { status, message, extra } = publicError(error, visit.requestId);
    runtime().log.warn({ requestId: visit.requestId, ...extra.refusal }, "upstream logout refused");
    return json(
      { error: status < 500 ? "invalid_request" : "server_error", error_description: message },
      status < 500 ? 400 : 503,
    );
  }
}
