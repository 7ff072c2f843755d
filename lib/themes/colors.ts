import { colord, extend } from "colord";
import a11y from "colord/plugins/a11y";
import mix from "colord/plugins/mix";
import type { Design, Palette } from "./design";

extend([a11y, mix]);

/** WCAG 2.2 §1.4.3, for text of ordinary size. */
const MIN_CONTRAST = 4.5;

const contrast = (first: string, second: string) => colord(first).contrast(second);

/** The colours that follow from a palette. Text on and in the accent is always made readable. */
export function derivedColors({ accent, surface, text, border }: Palette) {
  const toward = (from: string, to: string, ratio: number) => colord(from).mix(to, ratio).toHex();
  const soft = toward(surface, accent, 0.1);
  const extreme = colord(surface).isDark() ? "#ffffff" : "#000000";
  const shades = Array.from({ length: 21 }, (_, step) => toward(accent, extreme, step / 20));
  const onAccent = contrast("#ffffff", accent) >= MIN_CONTRAST ? "#ffffff" : "#000000";
  return {
    onAccent,
    accentHover: toward(accent, onAccent === "#ffffff" ? "#000000" : "#ffffff", 0.12),
    accentText:
      shades.find(
        (shade) => Math.min(contrast(shade, soft), contrast(shade, surface)) >= MIN_CONTRAST + 0.5,
      ) ?? extreme,
    accentSoft: soft,
    sunken: toward(surface, text, 0.045),
    strongBorder: toward(border, text, 0.12),
  };
}

const PAIRS = [
  ["text", "surface", "Text on the card"],
  ["mutedText", "surface", "Muted text on the card"],
  ["mutedText", "background", "Muted text on the page"],
] as const;

/** A warning does not stop a theme from being saved. */
export function contrastWarnings(design: Design): string[] {
  const schemes = design.colorScheme === "auto" ? (["light", "dark"] as const) : [design.colorScheme];
  return schemes.flatMap((scheme) => {
    const palette = design[scheme];
    const low = PAIRS.flatMap(([front, back, what]) => {
      const ratio = contrast(palette[front], palette[back]);
      return ratio < MIN_CONTRAST
        ? `${what} has a contrast of ${ratio.toFixed(1)} in ${scheme}, and needs ${MIN_CONTRAST}.`
        : [];
    });
    return contrast(palette.accent, palette.surface) < 1.5
      ? [...low, `Buttons hardly stand out from the card in ${scheme}.`]
      : low;
  });
}
