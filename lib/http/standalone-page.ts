import { html, raw } from "hono/html";
import { type Locale, translator } from "@/lib/i18n/messages";
import { singleton } from "@/lib/platform/runtime";
import { themeStylesheet } from "@/lib/themes/stylesheet";
import { designFor } from "@/lib/themes/theme";
import { type HeaderValues, NO_STORE } from "./responses";
import type { HttpVisit } from "./visit";

export type Markup = ReturnType<typeof html>;

/** The addresses of the app's built stylesheets, which the front fills in at start. */
export function stylesheets(): string[] {
  return singleton("stylesheets", (): string[] => []);
}

interface StandalonePage {
  /** Left out if the tenant is not known. */
  visit?: HttpVisit | undefined;
  locale: Locale;
  title: string;
  lead: string;
  content: Markup;
  status: number;
  headers?: HeaderValues;
}

/**
 * A hosted page that a route handler answers with itself, because it must not redirect and cannot render
 * React. It uses the classes of `components/hosted/hosted-card.tsx`. `html` escapes every value.
 */
export async function standalonePage(page: StandalonePage): Promise<Response> {
  const { visit } = page;
  // The page may be about to say that the database is down.
  const design = visit && (await designFor(visit.tenant, null).catch(() => undefined));
  const document = await html`<!doctype html>
    <html lang="${page.locale}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${page.title}</title>
        <link rel="icon" href="${design?.favicon ?? "/icon.svg"}" />
        ${stylesheets().map((href) => html`<link rel="stylesheet" href="${href}" />`)}
        ${
          design &&
          html`<style nonce="${visit.nonce}">
            ${raw(themeStylesheet(design))}
          </style>`
        }
      </head>
      <body>
        <main class="hosted-page">
          <div class="hosted-card">
            <header class="hosted-header">
              <img src="/icon.svg" alt="" width="44" height="44" class="brand-logo h-11" />
              <h1>${page.title}</h1>
              <p>${page.lead}</p>
            </header>
            ${page.content}
          </div>
          <p class="hosted-footer">${translator(page.locale)("common.securedBy")}</p>
        </main>
      </body>
    </html>`;
  return new Response(document.toString(), {
    status: page.status,
    headers: {
      "content-type": "text/html; charset=utf-8",
      ...NO_STORE,
      ...page.headers,
    },
  });
}
