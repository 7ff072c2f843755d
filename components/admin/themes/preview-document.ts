import { ownMessages, WORDED_PAGES, type WordedPage } from "@/lib/themes/design";
import { themeStylesheet } from "@/lib/themes/stylesheet";
import { callAdmin } from "../use-admin-api";
import type { Draft, Viewing } from "./draft";
// The console's policy holds inside the preview's frame too. It allows no inline style, but leaves the CSSOM free.

/** A hosted page as the server renders it, without what would run or take the focus. */
export async function fetchPage(page: WordedPage, locale: string): Promise<string> {
  const response = await fetch(`/theme-preview?${new URLSearchParams({ page, ui_locales: locale })}`, {
    redirect: "error",
  });
  if (!response.ok) throw new Error("The preview could not be loaded.");
  const parsed = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const element of parsed.querySelectorAll("script, noscript, link:not([rel=stylesheet])"))
    element.remove();
  for (const element of parsed.querySelectorAll("[autofocus]")) element.removeAttribute("autofocus");
  for (const element of parsed.querySelectorAll("[disabled]")) element.removeAttribute("disabled");
  for (const element of parsed.querySelectorAll<HTMLElement>(".hosted-header :is(h1, p)"))
    element.dataset.own = element.textContent;
  return `<!doctype html>${parsed.documentElement.outerHTML}`;
}

export async function fetchMail(
  emailConcept: string,
  locale: string,
  { name, customCss, wording, ...theme }: Draft,
): Promise<string> {
  const answer = await callAdmin<{ html: string }>("POST", "/email-test", {
    theme,
    emailConcept,
    locale,
    previewOnly: true,
  });
  if (!answer.success) throw new Error(answer.error.message);
  return answer.data.html.replaceAll(' style="', ' data-style="');
}

export function paintMail(document: Document): void {
  document.body.inert = true;
  for (const element of document.querySelectorAll<HTMLElement>("[data-style]"))
    element.style.cssText = element.dataset.style ?? "";
}

/** Lays the draft over the page, with the code that themes the real one. */
export function paintPage(
  document: Document,
  draft: Draft,
  { page, locale, scheme }: Viewing,
  app: string,
): void {
  if (!document.defaultView) return;
  document.body.inert = true;
  const sheet = new document.defaultView.CSSStyleSheet();
  sheet.replaceSync(themeStylesheet({ ...draft, colorScheme: scheme }));
  document.adoptedStyleSheets = [sheet];

  const messages = ownMessages(draft, locale, app);
  for (const [part, tag] of [
    ["title", "h1"],
    ["lead", "p"],
  ] as const) {
    const element = document.querySelector<HTMLElement>(`.hosted-header ${tag}`);
    if (element)
      element.textContent = messages[WORDED_PAGES[page][part][0] ?? ""] ?? element.dataset.own ?? "";
  }
}
