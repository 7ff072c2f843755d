import { headers } from "next/headers";
import { cache } from "react";
import { readBrowser } from "@/lib/http/cookies";
import { formFeedback } from "@/lib/http/hosted-form";
import { visitFromHeaders } from "@/lib/http/visit";
import { describeError, pickLocale, translator } from "@/lib/i18n/messages";

/** What a page knows of its request. A parameter that comes twice counts once, and an empty one not at all. */
export const pageContext = cache(async () => {
  const requestHeaders = await headers();
  const visit = await visitFromHeaders(requestHeaders);
  const { tenant } = visit;
  const parameters = [...new URL(tenant.issuer + visit.target).searchParams].filter(([, value]) => value);
  const query: Partial<Record<string, string>> = Object.fromEntries(parameters);
  return { visit, tenant, query, browser: readBrowser(tenant, requestHeaders) };
});

/** A hosted page's language, and what to say about its form's last submission. */
export async function hostedWording(uiLocales?: string) {
  const { tenant, query } = await pageContext();
  const locale = pickLocale(uiLocales, (await headers()).get("accept-language"));
  const t = translator(locale);
  const feedback = formFeedback.open(tenant.id, query.feedback);
  return {
    t,
    typed: feedback?.values ?? {},
    errorFor: (field: string): string | undefined => {
      const code = feedback?.errors[field];
      return code && describeError(t, code, feedback);
    },
  };
}
