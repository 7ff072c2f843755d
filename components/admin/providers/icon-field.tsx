import { X } from "lucide-react";
import { useState } from "react";
import type { ProviderInfo } from "@/lib/providers/schema";
import { FieldError } from "../../ui/field";
import { useFieldError } from "../api-form";
import { ProviderTile } from "./provider-tile";

/** It goes with the form as a data: URI, which needs no `themes:write` but must fit into a request's body. */
const MAX_KIB = 512;

export function IconField({
  type,
  iconUrl,
  onChange,
}: Pick<ProviderInfo, "type" | "iconUrl"> & { onChange: (iconUrl: string | null) => void }) {
  const [error, setError] = useState<string>();
  const refusal = useFieldError("iconUrl");

  function choose(input: HTMLInputElement) {
    const file = input.files?.[0];
    // So that the same file can be chosen again.
    input.value = "";
    if (!file) return;
    const fits = file.type.startsWith("image/") && file.size <= MAX_KIB * 1024;
    setError(fits ? undefined : `Choose an image of at most ${MAX_KIB} KiB.`);
    if (!fits) return;
    const reader = new FileReader();
    reader.onload = () => onChange(reader.result as string);
    reader.onerror = () => setError("This file could not be read.");
    reader.readAsDataURL(file);
  }

  return (
    <div className="grid gap-1.5">
      <div className="flex items-center gap-3">
        <ProviderTile type={type} iconUrl={iconUrl} size="large" />
        <div className="flex-1">
          <p className="font-medium">Icon</p>
          <p className="text-small text-muted">A square image of at most {MAX_KIB} KiB.</p>
        </div>
        {iconUrl && (
          <button
            type="button"
            aria-label="Remove the icon"
            className="icon-button"
            onClick={() => onChange(null)}
          >
            <X aria-hidden />
          </button>
        )}
        <label className="button button-secondary relative outline-accent-ink has-focus-visible:outline-2">
          Upload
          <input
            type="file"
            accept="image/*"
            aria-label="Upload an icon"
            className="sr-only"
            onChange={({ target }) => choose(target)}
          />
        </label>
      </div>
      <FieldError>{error ?? refusal}</FieldError>
    </div>
  );
}
