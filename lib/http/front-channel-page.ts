import { html } from "hono/html";
import { pickLocale, translator } from "@/lib/i18n/messages";
import type { FrontChannelLogout } from "@/lib/oauth/logout/front-channel";
import { standalonePage } from "./standalone-page";
import type { HttpVisit } from "./visit";

/** How long an app that hangs can keep the person waiting. */
const PATIENCE_MS = 3000;

/** For a frame whose script clears its storage only after it has loaded. */
const GRACE_MS = 250;

/** The sandbox keeps a frame from navigating the page, which would leave the other apps signed in. */
export function frontChannelPage({ frames, next, uiLocales }: FrontChannelLogout, visit: HttpVisit) {
  const locale = pickLocale(uiLocales, visit.languages);
  const t = translator(locale);
  const sandbox = "allow-scripts allow-same-origin allow-forms";
  return standalonePage({
    visit,
    locale,
    status: 200,
    title: t("logout.appsTitle"),
    lead: t("formPost.body"),
    // The load event waits for every frame.
    content: html`<div class="grid">
        <a id="next" href="${next}" class="button button-primary">${t("common.continue")}</a>
      </div>
      ${frames.map((src) => html`<iframe hidden sandbox="${sandbox}" src="${src}"></iframe>`)}
      <noscript><meta http-equiv="refresh" content="1; url=${next}" /></noscript>
      <script nonce="${visit.nonce}">
        let isLeaving = false;
        function goOn() {
          if (!isLeaving) location.replace(document.getElementById("next").href);
          isLeaving = true;
        }
        setTimeout(goOn, ${PATIENCE_MS});
        addEventListener("load", () => setTimeout(goOn, ${GRACE_MS}));
      </script>`,
  });
}
