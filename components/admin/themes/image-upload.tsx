import { ImageIcon, X } from "lucide-react";
import { useState } from "react";
import { ASSET_PATH, type ImageField } from "@/lib/themes/design";
import { FieldError } from "../../ui/field";
import { useFieldError } from "../api-form";
import { callAdmin, type Envelope } from "../use-admin-api";
import type { DraftProps } from "./draft";

const KINDS = {
  logo: "theme_logo",
  darkLogo: "theme_logo",
  favicon: "theme_favicon",
  backgroundImage: "theme_background",
};

/** Each logo on the ground that it is drawn for, whatever the console's own scheme. */
const BACKDROPS: Partial<Record<ImageField, string>> = { logo: "bg-white", darkLogo: "bg-black" };

/** Gives the image's path, or why it was refused. */
async function upload(field: ImageField, file: File): Promise<{ path?: string; error?: string }> {
  const request = { kind: KINDS[field], fileName: file.name, contentType: file.type, sizeBytes: file.size };
  const permit = await callAdmin<{ uploadUrl: string; storageKey: string }>(
    "POST",
    "/assets/upload-url",
    request,
  );
  if (!permit.success) {
    const { fields, message } = permit.error;
    return {
      error: fields?.contentType
        ? "Choose a PNG, JPEG, GIF, WebP, AVIF, ICO or SVG image."
        : (fields?.sizeBytes?.message ?? message),
    };
  }
  try {
    const answer = (await (
      await fetch(permit.data.uploadUrl, { method: "PUT", body: file })
    ).json()) as Envelope<unknown>;
    return answer.success
      ? { path: ASSET_PATH + permit.data.storageKey }
      : { error: answer.error.fields?.file?.message ?? answer.error.message };
  } catch {
    return { error: "The upload failed. Check your connection and try again." };
  }
}

export function ImageUpload({
  draft,
  change,
  field,
  label,
}: DraftProps & { field: ImageField; label: string }) {
  const [state, setState] = useState<{ isBusy?: boolean; error?: string | undefined }>({});
  const refusal = useFieldError(field);
  const current = draft[field];

  async function choose(input: HTMLInputElement) {
    const file = input.files?.[0];
    if (!file) return;
    setState({ isBusy: true });
    const { path, error } = await upload(field, file);
    if (path) change({ [field]: path });
    setState({ error });
    // So that the same file can be chosen again.
    input.value = "";
  }

  return (
    <div className="grid gap-1.5">
      <div className="flex items-center gap-3">
        <span className="flex size-10 shrink-0 items-center justify-center overflow-hidden rounded-lg border bg-sunken text-muted">
          {current ? (
            <img src={current} alt="" className={`size-full object-contain ${BACKDROPS[field] ?? ""}`} />
          ) : (
            <ImageIcon aria-hidden className="size-4" />
          )}
        </span>
        <span className="flex-1 font-medium">{label}</span>
        {current && (
          <button
            type="button"
            aria-label={`Remove: ${label}`}
            className="icon-button"
            onClick={() => change({ [field]: null })}
          >
            <X aria-hidden />
          </button>
        )}
        <label className="button button-secondary relative outline-accent-ink has-focus-visible:outline-2">
          {state.isBusy ? "Uploading…" : "Upload"}
          <input
            type="file"
            accept="image/*"
            aria-label={`Upload: ${label}`}
            className="sr-only"
            onChange={({ target }) => void choose(target)}
          />
        </label>
      </div>
      <FieldError>{state.error ?? refusal}</FieldError>
    </div>
  );
}
