import { html } from "hono/html";
import { describeError, isTranslatedError, type Locale, translator } from "@/lib/i18n/messages";
import type { MismatchError } from "@/lib/oauth/errors";
import type { DomainError } from "@/lib/platform/errors";
import { retryHeader } from "./responses";
import { type Markup, standalonePage } from "./standalone-page";
import type { HttpVisit } from "./visit";

const MAX_SHOWN_LENGTH = 500;

function facts(entries: Record<string, string | null | undefined>): Markup {
  const rows = Object.entries(entries).map(
    ([name, value]) =>
      value &&
      html`<dt>${name}</dt>
        <dd>${value.slice(0, MAX_SHOWN_LENGTH)}</dd>`,
  );
  return html`<dl class="facts">${rows}</dl>`;
}

/** Tells the integrator what did not match. It shows what was sent, and nothing of what is registered. */
export function mismatchPage(error: MismatchError, visit: HttpVisit, locale: Locale, isLogout: boolean) {
  const t = translator(locale);
  const wayOut = isLogout
    ? { path: "/logout", label: t("errorPage.signOutAnyway") }
    : { path: "/", label: t("common.goHome", { tenant: visit.tenant.name }) };
  return standalonePage({
    visit,
    locale,
    status: 400,
    title: t("errorPage.mismatchTitle"),
    lead: t("errorPage.mismatchBody"),
    content: html`<section class="developer-note">
        <h2>${t("errorPage.forDeveloper")}</h2>
        <p>${t(`errorPage.mismatch.${error.reason}`)}</p>
        ${error.differsBy && html`<p class="font-medium">${t("errorPage.nearMiss", { part: error.differsBy })}</p>`}
        ${facts({ ...error.received, [t("errorPage.requestId")]: visit.requestId })}
      </section>
      <a class="button button-secondary" href="${visit.tenant.issuer + wayOut.path}">${wayOut.label}</a>`,
  });
}

export function errorPage(
  error: DomainError,
  { requestId, visit }: { requestId: string | null; visit?: HttpVisit },
  locale: Locale,
) {
  const t = translator(locale);
  const issuer = visit?.tenant.issuer;
  const explained = isTranslatedError(error.code);
  // The same request would be refused again, so the page does not ask for another try.
  const isRefusal = !explained && error.status < 500;
  const generalLead = isRefusal ? t("errorPage.refusedBody") : t("errorPage.failedBody");
  return standalonePage({
    visit,
    locale,
    status: error.status,
    headers: retryHeader(error),
    title: isRefusal ? t("errorPage.mismatchTitle") : t("errorPage.failedTitle"),
    lead: explained ? describeError(t, error.code, { ...error.extra, issuer }) : generalLead,
    content: html`<div class="developer-note">
        ${!explained && html`<p lang="en">${error.message}</p>`}
        ${facts({ [t("errorPage.requestId")]: requestId })}
      </div>
      ${issuer && html`<a class="button button-secondary" href="${issuer}">${t("errorPage.home")}</a>`}`,
  });
}
