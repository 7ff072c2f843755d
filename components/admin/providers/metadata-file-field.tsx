"use client";

import { FileCode, Upload } from "lucide-react";
import { useState } from "react";
import { FieldError } from "../../ui/field";
import { useFieldError } from "../api-form";

/** The API's limit for `metadataXml`. */
const MAX_KIB = 256;

/** The file's text goes with the form as `metadataXml`. */
export function MetadataFileField() {
  const [chosen, setChosen] = useState<{ name: string; xml: string }>();
  const [error, setError] = useState<string>();
  const refusal = useFieldError("metadataXml");

  async function choose(input: HTMLInputElement) {
    const file = input.files?.[0];
    // So that the same file can be chosen again.
    input.value = "";
    if (!file) return;
    const xml = file.size <= MAX_KIB * 1024 ? await file.text().catch(() => "") : "";
    setChosen(xml ? { name: file.name, xml } : undefined);
    setError(xml ? undefined : `Choose an XML file of at most ${MAX_KIB} KiB.`);
  }

  return (
    <div className="grid grid-cols-1 gap-1.5">
      <div className="flex flex-wrap items-center gap-3 rounded-lg border border-dashed border-line-strong p-3.5">
        <FileCode aria-hidden className="size-5 shrink-0 text-muted" />
        <div aria-live="polite" className="min-w-36 flex-1">
          <p className="font-medium wrap-anywhere">{chosen?.name ?? "No file chosen"}</p>
          <p className="text-small text-muted">Upload it again when the provider’s certificate changes.</p>
        </div>
        <label className="button button-secondary relative outline-accent-ink has-focus-visible:outline-2">
          <Upload aria-hidden />
          Upload
          <input
            type="file"
            accept=".xml,application/xml,text/xml"
            aria-label="Upload a metadata file"
            aria-invalid={(error ?? refusal) ? true : undefined}
            className="sr-only"
            onChange={({ target }) => void choose(target)}
          />
        </label>
      </div>
      <input type="hidden" name="metadataXml" value={chosen?.xml ?? ""} />
      <FieldError>{error ?? refusal}</FieldError>
    </div>
  );
}
