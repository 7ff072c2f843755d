import { useEffect, useRef, useState } from "react";
import { Notice } from "../../ui/notice";
import type { Draft, Viewing } from "./draft";
import { fetchMail, fetchPage, paintMail, paintPage } from "./preview-document";

const SCREENS = { desktop: { width: 1120, height: 820 }, phone: { width: 375, height: 720 } };

/** A mail is made by the server, so it waits for a pause in the editing. */
const MAIL_PAUSE_MS = 250;

function useWidthOf(element: HTMLElement | null): number {
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (element) observer.observe(element);
    return () => observer.disconnect();
  }, [element]);
  return width;
}

export function ThemePreview({ draft, viewing, app }: { draft: Draft; viewing: Viewing; app: string }) {
  const { page, mail, locale } = viewing;
  const [stage, setStage] = useState<HTMLElement | null>(null);
  const [source, setSource] = useState<{ html?: string; isMail?: boolean; error?: string }>({});
  const [loads, setLoads] = useState(0);
  const frame = useRef<HTMLIFrameElement>(null);
  const mailDraft = mail === undefined ? undefined : draft;

  useEffect(() => {
    let isLatest = true;
    const load = () =>
      (mail && mailDraft ? fetchMail(mail, locale, mailDraft) : fetchPage(page, locale)).then(
        (html) => isLatest && setSource({ html, isMail: mail !== undefined }),
        () =>
          isLatest &&
          setSource({ error: "The preview could not be loaded. Check that you are still signed in." }),
      );
    const timer = setTimeout(() => void load(), mail ? MAIL_PAUSE_MS : 0);
    return () => {
      isLatest = false;
      clearTimeout(timer);
    };
  }, [page, mail, locale, mailDraft]);

  useEffect(() => {
    const document = frame.current?.contentDocument;
    if (!document?.body) return;
    if (source.isMail) paintMail(document);
    else paintPage(document, draft, viewing, app);
  }, [loads, source, draft, viewing, app]);

  const screen = SCREENS[viewing.width];
  const scale = Math.min(1, useWidthOf(stage) / screen.width);
  return (
    <div ref={setStage} className="grid min-h-96 grid-cols-1 place-items-center bg-sunken p-4">
      <Notice tone="danger">{source.error}</Notice>
      {source.html && (
        <div
          style={{ width: screen.width * scale, height: screen.height * scale }}
          className="overflow-hidden rounded-xl shadow-card ring ring-line"
        >
          <iframe
            ref={frame}
            title="Preview"
            srcDoc={source.html}
            onLoad={() => setLoads((count) => count + 1)}
            style={{ ...screen, scale }}
            className="max-w-none origin-top-left"
          />
        </div>
      )}
    </div>
  );
}
