import { html } from "hono/html";
import { popupResult } from "@/lib/federation/legacy";
import { describeError, pickLocale, translator } from "@/lib/i18n/messages";
import { upstreamFailure } from "@/lib/providers/failures";
import { errorPage } from "./error-page";
import { standalonePage } from "./standalone-page";
import { visitOf } from "./visit";

/** Tells the window that opened this one how the sign-in went. A failure stays open, so that the person can read it. */
export async function popupPage(request: Request): Promise<Response> {
  const visit = await visitOf(request);
  const locale = pickLocale(visit.languages);
  const t = translator(locale);
  const result = popupResult.open(
    visit.tenant.id,
    new URL(request.url).searchParams.get("result") ?? undefined,
  );
  if (!result)
    return errorPage(upstreamFailure("state_expired"), { requestId: visit.requestId, visit }, locale);

  const { origin, provider, error } = result;
  const message = JSON.stringify({ type: "portico:sign-in", success: !error, provider, error });
  return standalonePage({
    visit,
    locale,
    status: 200,
    title: error ? t("errorPage.failedTitle") : t("login.completedTitle"),
    lead: error ? describeError(t, error) : t("providers.closeWindow"),
    content: html`<script nonce="${visit.nonce}" data-origin="${origin}" data-message="${message}">
      const { origin: target, message } = document.currentScript.dataset;
      const result = JSON.parse(message);
      window.opener?.postMessage(result, target);
      if (result.success) window.close();
    </script>`,
  });
}
