"use client";

import { useEffect, useState } from "react";
import { Notice } from "../../ui/notice";
import { useHydrated } from "../../ui/use-hydrated";
import { Errors } from "../api-form";
import { useAdminApi } from "../use-admin-api";
import { DesignControls } from "./design-controls";
import type { Draft, Viewing } from "./draft";
import { PreviewToolbar } from "./preview-toolbar";
import { ThemePreview } from "./theme-preview";

interface ThemeStudioProps {
  id: string;
  saved: Draft;
  tenantName: string;
  languages: Record<string, string>;
  mayChange: boolean;
  /** Left out if no mail can be sent. */
  testRecipient: string | undefined;
}

function useWarningOnLeaving(isDirty: boolean): void {
  useEffect(() => {
    if (!isDirty) return;
    const warn = (event: Event) => event.preventDefault();
    // The console's own links do not unload the page.
    const ask = (event: MouseEvent) => {
      const isLink = event.target instanceof Element && event.target.closest('a[href^="/admin"]') !== null;
      if (isLink && !window.confirm("Leave without saving your changes?")) event.preventDefault();
    };
    window.addEventListener("beforeunload", warn);
    document.addEventListener("click", ask, true);
    return () => {
      window.removeEventListener("beforeunload", warn);
      document.removeEventListener("click", ask, true);
    };
  }, [isDirty]);
}

export function ThemeStudio({
  id,
  saved,
  tenantName,
  languages,
  mayChange,
  testRecipient,
}: ThemeStudioProps) {
  const [draft, setDraft] = useState(saved);
  const [stored, setStored] = useState(saved);
  const [chosen, setViewing] = useState<Viewing>({
    page: "login",
    mail: undefined,
    locale: "en",
    scheme: "light",
    width: "desktop",
  });
  const { submit, pending, failure, clearFailure } = useAdminApi({
    method: "PUT",
    path: `/themes/${id}`,
    success: "Theme saved.",
  });
  const isDirty = JSON.stringify(draft) !== JSON.stringify(stored);
  useWarningOnLeaving(isDirty);

  const viewing = draft.colorScheme === "auto" ? chosen : { ...chosen, scheme: draft.colorScheme };
  const shared = {
    draft,
    change: (patch: Partial<Draft>) => setDraft((before) => ({ ...before, ...patch })),
    viewing,
    view: (patch: Partial<Viewing>) => setViewing({ ...viewing, ...patch }),
  };

  return (
    <div data-wide className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[21rem_minmax(0,1fr)]">
      <form
        noValidate
        className="panel max-xl:order-last"
        onSubmit={(event) => {
          event.preventDefault();
          submit(draft, () => setStored(draft));
        }}
      >
        <fieldset disabled={!useHydrated() || !mayChange} className="min-w-0 divide-y">
          <Errors value={failure?.fields ?? {}}>
            <DesignControls {...shared} languages={languages} />
          </Errors>
        </fieldset>
        {mayChange && (
          <div className="sticky bottom-0 grid gap-3 rounded-b-xl border-t bg-surface p-4">
            <Notice tone="danger">
              {failure?.fields?.customCss ? "Nothing was saved. Correct the custom CSS." : failure?.message}
            </Notice>
            <div className="flex items-center gap-2">
              <p className="flex-1 text-small text-muted">{isDirty ? "Unsaved changes" : "All saved"}</p>
              <button
                type="button"
                disabled={!isDirty}
                className="button button-secondary"
                onClick={() => {
                  setDraft(stored);
                  clearFailure();
                }}
              >
                Discard
              </button>
              <button disabled={pending || !isDirty} className="button button-primary">
                Save
              </button>
            </div>
          </div>
        )}
      </form>
      <section aria-label="Preview" className="panel overflow-hidden xl:sticky xl:top-6">
        <PreviewToolbar {...shared} hasMail={mayChange} testRecipient={testRecipient} />
        <ThemePreview draft={draft} viewing={viewing} app={tenantName} />
      </section>
    </div>
  );
}
