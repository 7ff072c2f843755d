import { headers } from "next/headers";
import { cache } from "react";
import { findActiveClient } from "@/lib/clients/client";
import { readBrowser } from "@/lib/http/cookies";
import { type Feedback, formFeedback } from "@/lib/http/hosted-form";
import { visitFromHeaders } from "@/lib/http/visit";
import { catalogue, describeError, type Locale, pickLocale, translator } from "@/lib/i18n/messages";
import { pendingLogout } from "@/lib/oauth/logout/end-session";
import { clip } from "@/lib/platform/validation";
import { peekSession } from "@/lib/sessions/session";
import { findAttempt } from "@/lib/sign-in/attempt";
import { clientOfJourney } from "@/lib/sign-in/journey";
import { ownMessages } from "@/lib/themes/design";
import { designFor, themesOf } from "@/lib/themes/theme";
import { findUser } from "@/lib/users/directory";

/** What a page knows of its request. A parameter that comes twice counts once, and an empty one not at all. */
export const pageContext = cache(async () => {
  const requestHeaders = await headers();
  const visit = await visitFromHeaders(requestHeaders);
  const { tenant } = visit;
  const url = new URL(tenant.issuer + visit.target);
  const query: Partial<Record<string, string>> = Object.fromEntries(
    [...url.searchParams].filter(([, value]) => value),
  );
  return { visit, tenant, path: url.pathname, query, browser: readBrowser(tenant, requestHeaders) };
});

/** The attempt that the page's address names. */
export const pageAttempt = cache(async () => {
  const { tenant, browser, query } = await pageContext();
  return query.attempt
    ? findAttempt(tenant, browser, query.attempt)
    : ({ state: "expired", attempt: undefined } as const);
});

/** The app's request, to sign in or out, that led to the page. */
const pageRequest = cache(async () => {
  const { tenant, query } = await pageContext();
  return (await pageAttempt()).attempt?.request ?? pendingLogout.open(tenant.id, query.request);
});

/** Portico's own tools keep its look, and are in English. */
function isTool(path: string): boolean {
  return /^\/(admin|demo|docs)(\/|$)/.test(path);
}

/** The app that the page is shown for. It decides the look, and nothing else. */
async function pageClient() {
  const { tenant, query } = await pageContext();
  const { attempt } = await pageAttempt();
  const clientId = (await pageRequest())?.clientId;
  if (clientId) return findActiveClient(tenant, clientId);
  // The steps that follow an invitation know its app only as where they lead.
  const invitedTo = new URL(attempt?.returnTo ?? "/", tenant.issuer).searchParams.get("app");
  return clientOfJourney(tenant, { clientSlug: invitedTo ?? clip(query.client_slug, 64) });
}

/** The studio lays its own draft over a preview. */
export const pageTheme = cache(async () => {
  const { tenant, path } = await pageContext();
  if (isTool(path) || path === "/theme-preview") return undefined;
  if ((await themesOf(tenant)).length === 0) return undefined;
  const client = await pageClient();
  const design = await designFor(tenant, client?.themeId);
  return design && { design, app: client?.name ?? tenant.name };
});

/** By `ui_locales`, then the person's setting, then the browser. */
export const pageLocale = cache(async (): Promise<Locale> => {
  const { visit, tenant, browser, path, query } = await pageContext();
  if (isTool(path)) return "en";
  const { attempt } = await pageAttempt();
  const request = await pageRequest();
  const person = attempt?.proof
    ? await findUser(tenant, attempt.proof.userId)
    : await peekSession(tenant, browser);
  return pickLocale(query.ui_locales, request?.uiLocales, person?.locale, visit.languages);
});

/** The account can change between a refusal and its page, by a switch or a sign-in. What was typed stays with its own. */
async function typedValues(feedback: Feedback | undefined): Promise<Feedback["values"]> {
  if (!feedback?.userId) return feedback?.values ?? {};
  const { tenant, browser } = await pageContext();
  const { attempt } = await pageAttempt();
  const shown = attempt?.proof ?? (await peekSession(tenant, browser));
  return shown?.userId === feedback.userId ? feedback.values : {};
}

/** A page's language, and what to say about its form's last submission. */
export const hostedWording = cache(async () => {
  const { tenant, query } = await pageContext();
  const locale = await pageLocale();
  const theme = await pageTheme();
  const t = translator(locale, theme && ownMessages(theme.design, locale, theme.app));
  const feedback = formFeedback.open(tenant.id, query.feedback);
  return {
    t,
    locale,
    notice: Object.entries(catalogue(locale).notices).find(([key]) => key === query.notice)?.[1],
    typed: await typedValues(feedback),
    errorFor: (field: string): string | undefined => {
      const code = feedback?.errors[field];
      return code && describeError(t, code, feedback);
    },
  };
});
