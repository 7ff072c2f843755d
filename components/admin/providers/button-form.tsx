"use client";

import { useState } from "react";
import type { ProviderView } from "@/lib/providers/schema";
import { ProviderButton } from "../../hosted/provider-button";
import { ApiForm } from "../api-form";
import { TextField } from "../form-fields";
import { Columns, Section } from "../page-parts";
import { Segments } from "../themes/segments";
import { IconField } from "./icon-field";
import { saving } from "./kind";

const STYLES = { outline: "Outline", brand: "Brand", primary: "Primary" };

export function ButtonForm({ provider }: { provider: ProviderView }) {
  const { type, name, buttonText, styleVariant, iconUrl } = provider;
  const [draft, setDraft] = useState({ name, buttonText: buttonText ?? "", styleVariant, iconUrl });
  const change = (changes: Partial<typeof draft>) => setDraft((before) => ({ ...before, ...changes }));
  const usualText = `Continue with ${draft.name}`;
  return (
    <ApiForm {...saving(provider)} toBody={() => draft}>
      <Section title="Button" description="How the provider appears on the sign-in page.">
        <Columns>
          <TextField
            name="name"
            label="Name"
            value={draft.name}
            onChange={({ target }) => change({ name: target.value })}
            required
          />
          <TextField
            name="buttonText"
            label="Button text"
            placeholder={usualText}
            hint="Your own text is not translated."
            value={draft.buttonText}
            onChange={({ target }) => change({ buttonText: target.value })}
          />
        </Columns>
        <div className="grid gap-1.5">
          <p className="font-medium">Style</p>
          <Segments
            label="Style"
            options={STYLES}
            value={draft.styleVariant}
            onChange={(style) => change({ styleVariant: style })}
          />
        </div>
        <IconField type={type} iconUrl={draft.iconUrl} onChange={(icon) => change({ iconUrl: icon })} />
      </Section>
      <Section title="Preview" description="A theme can change its colours and corners.">
        <figure aria-label="Preview" className="rounded-xl bg-sunken p-2 sm:p-8">
          <div
            inert
            className="mx-auto grid max-w-sm rounded-2xl border bg-surface p-2 sm:p-6 wrap-anywhere shadow-card *:min-h-10"
          >
            <ProviderButton type="button" provider={{ ...draft, type }}>
              {draft.buttonText.trim() || usualText}
            </ProviderButton>
          </div>
        </figure>
      </Section>
    </ApiForm>
  );
}
