import { type ReactNode, useId, useState } from "react";
import { contrastWarnings } from "@/lib/themes/colors";
import { DEFAULT_DESIGN, type Palette, WORDED_PAGES, type WordedPage } from "@/lib/themes/design";
import { Choice, LinesField, SelectField, TextField } from "../form-fields";
import { type Draft, type DraftProps, PAGE_NAMES, type ViewingProps } from "./draft";
import { ImageUpload } from "./image-upload";
import { Segments } from "./segments";

const LAYOUT_NAMES = { centered: "Centred", split: "Split", background: "Background" };
const SCHEME_NAMES = { auto: "Light and dark, as the device", light: "Always light", dark: "Always dark" };
const FONT_NAMES = {
  inter: "Inter",
  system: "The device’s own",
  serif: "Source Serif",
  rounded: "Nunito",
  mono: "JetBrains Mono",
};
const COLOR_NAMES = {
  accent: "Accent",
  background: "Page",
  surface: "Card",
  text: "Text",
  mutedText: "Muted text",
  border: "Borders",
};

type ControlsProps = DraftProps & ViewingProps & { languages: Record<string, string> };

function Group({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="grid grid-cols-1 gap-4 p-5">
      <h2 className="text-title font-semibold">{title}</h2>
      {children}
    </section>
  );
}

export function DesignControls(props: ControlsProps) {
  const {
    draft,
    change,
    viewing: { scheme },
    view,
  } = props;

  function setColor(name: keyof Palette, color: string) {
    change({ [scheme]: { ...draft[scheme], [name]: color } });
    // The dark accent follows the light one until it has been given a colour of its own.
    const follows = [DEFAULT_DESIGN.dark.accent, draft.light.accent].includes(draft.dark.accent);
    if (name === "accent" && scheme === "light" && follows)
      change({ dark: { ...draft.dark, accent: color } });
  }
  return (
    <>
      <Group title="Layout">
        <Segments
          label="Layout"
          options={LAYOUT_NAMES}
          value={draft.layout}
          onChange={(layout) => change({ layout })}
        />
        <ImageUpload {...props} field="logo" label="Logo" />
        <ImageUpload {...props} field="darkLogo" label="Logo for dark" />
        <ImageUpload {...props} field="favicon" label="Favicon" />
        {draft.layout !== "centered" && (
          <ImageUpload {...props} field="backgroundImage" label="Background image" />
        )}
      </Group>
      <Group title="Colours">
        <SelectField
          name="colorScheme"
          label="Scheme"
          options={SCHEME_NAMES}
          value={draft.colorScheme}
          onChange={({ target }) => change({ colorScheme: target.value as Draft["colorScheme"] })}
        />
        {draft.colorScheme === "auto" && (
          <Segments
            label="Colours to edit"
            options={{ light: "Light", dark: "Dark" }}
            value={scheme}
            onChange={(chosen) => view({ scheme: chosen })}
          />
        )}
        <div className="grid grid-cols-2 gap-3">
          {(Object.keys(COLOR_NAMES) as (keyof Palette)[]).map((name) => (
            <ColorField
              key={name}
              label={COLOR_NAMES[name]}
              value={draft[scheme][name]}
              onChange={(color) => setColor(name, color)}
            />
          ))}
        </div>
        <div role="status" className="grid gap-2 empty:-mt-4">
          {contrastWarnings(draft).map((warning) => (
            <p key={warning} className="rounded-lg bg-warning-soft px-3 py-2 text-small text-warning-ink">
              {warning}
            </p>
          ))}
        </div>
      </Group>
      <Group title="Type and shape">
        <SelectField
          name="font"
          label="Font"
          options={FONT_NAMES}
          value={draft.font}
          onChange={({ target }) => change({ font: target.value as Draft["font"] })}
        />
        <Slider
          label="Text size"
          min={13}
          max={18}
          value={draft.fontSize}
          onChange={(fontSize) => change({ fontSize })}
        />
        <Slider
          label="Corner radius"
          min={0}
          max={24}
          value={draft.radius}
          onChange={(radius) => change({ radius })}
        />
      </Group>
      <Group title="Wording">
        <WordingFields {...props} />
      </Group>
      <Group title="Custom CSS">
        <LinesField
          name="customCss"
          label="CSS"
          hint="It can load nothing from elsewhere. Start from .hosted-page, .hosted-card, .button-primary or .input."
          value={draft.customCss}
          onChange={({ target }) => change({ customCss: target.value })}
        />
      </Group>
      <Group title="Name and use">
        <TextField
          name="name"
          label="Name"
          value={draft.name}
          onChange={({ target }) => change({ name: target.value })}
        />
        <Choice
          name="isDefault"
          label="Use as the default"
          checked={draft.isDefault}
          onChange={({ target }) => change({ isDefault: target.checked })}
        />
      </Group>
    </>
  );
}

function WordingFields({
  draft: { wording },
  change,
  viewing: { page, locale },
  view,
  languages,
}: ControlsProps) {
  const words = wording[locale]?.[page];
  const fieldFor = (part: "title" | "lead") => ({
    name: `wording.${locale}.${page}.${part}`,
    value: words?.[part] ?? "",
    placeholder: "Portico’s own",
    onChange({ target }: { target: HTMLInputElement }) {
      change({
        wording: { ...wording, [locale]: { ...wording[locale], [page]: { ...words, [part]: target.value } } },
      });
    },
  });
  return (
    <>
      <div className="grid grid-cols-2 gap-3">
        <SelectField
          name="page"
          label="Page"
          options={PAGE_NAMES}
          value={page}
          onChange={({ target }) => view({ page: target.value as WordedPage, mail: undefined })}
        />
        <SelectField
          name="locale"
          label="Language"
          options={languages}
          value={locale}
          onChange={({ target }) => view({ locale: target.value })}
        />
      </div>
      <TextField
        label="Heading"
        maxLength={100}
        hint="{app} stands for the app’s name."
        {...fieldFor("title")}
      />
      {WORDED_PAGES[page].lead.length > 0 && (
        <TextField label="Introduction" maxLength={300} {...fieldFor("lead")} />
      )}
    </>
  );
}

interface ValueProps<Value> {
  label: string;
  value: Value;
  onChange: (value: Value) => void;
}

function ColorField({ label, value, onChange }: ValueProps<string>) {
  const id = useId();
  // Half a colour stays in the field, and never reaches the draft.
  const [typed, setTyped] = useState<string>();
  return (
    <div className="grid gap-1.5">
      <label htmlFor={id} className="text-small font-medium">
        {label}
      </label>
      <div className="relative">
        <input
          id={id}
          spellCheck={false}
          value={typed ?? value}
          onBlur={() => setTyped(undefined)}
          onChange={({ target }) => {
            setTyped(target.value);
            const digits = /^#?([0-9a-f]{3}|[0-9a-f]{6})$/.exec(target.value.trim().toLowerCase())?.[1];
            if (digits) onChange(`#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`);
          }}
          className="input pl-10 font-mono sm:text-small"
        />
        <input
          type="color"
          aria-label={`Pick: ${label}`}
          value={value}
          onChange={({ target }) => onChange(target.value)}
          className="swatch absolute top-1/2 left-1.5 -translate-y-1/2"
        />
      </div>
    </div>
  );
}

function Slider({ label, value, onChange, ...range }: ValueProps<number> & { min: number; max: number }) {
  const id = useId();
  return (
    <div className="grid grid-cols-[1fr_auto] gap-1.5">
      <label htmlFor={id} className="font-medium">
        {label}
      </label>
      <span className="text-muted tabular-nums">{value} px</span>
      <input
        id={id}
        type="range"
        {...range}
        value={value}
        onChange={({ target }) => onChange(target.valueAsNumber)}
        className="col-span-2 accent-accent"
      />
    </div>
  );
}
