// A theme as one stylesheet over `app/styles`, so that it needs no script and is there at first paint.
import { derivedColors } from "./colors";
import { type Design, FONTS } from "./design";

/** A theme does not set these, but one that fixes the colour scheme must fix them with it. */
const STATUS_COLORS = {
  light:
    "--danger-ink:#b91c2b;--danger-soft:#fef1f2;--success-ink:#0d6b43;--success-soft:#e7f7ef;--warning-ink:#7d4a00;--warning-soft:#fff6e3",
  dark: "--danger-ink:#ff9aa2;--danger-soft:#33171b;--success-ink:#6fdca8;--success-soft:#12291f;--warning-ink:#f5c877;--warning-soft:#2d2310",
};

function schemeRules(design: Design, scheme: "light" | "dark"): string {
  const palette = design[scheme];
  const derived = derivedColors(palette);
  const variables = {
    canvas: palette.background,
    surface: palette.surface,
    sunken: derived.sunken,
    line: palette.border,
    "line-strong": derived.strongBorder,
    ink: palette.text,
    muted: palette.mutedText,
    accent: palette.accent,
    "accent-hover": derived.accentHover,
    "accent-ink": derived.accentText,
    "accent-soft": derived.accentSoft,
    "on-accent": derived.onAccent,
  };
  const declarations = Object.entries(variables).map(([name, value]) => `--${name}:${value}`);
  const logo = (scheme === "dark" ? design.darkLogo : null) ?? design.logo;
  return `:root{color-scheme:${scheme};${declarations.join(";")};${STATUS_COLORS[scheme]}}
    ${logo ? `.brand-logo{content:url("${logo}");width:auto;max-width:14rem;object-fit:contain}` : ""}`;
}

function layoutRules({ layout, backgroundImage }: Design): string {
  const picture = backgroundImage
    ? `url("${backgroundImage}") center/cover`
    : "radial-gradient(70% 60% at 20% 10%, rgb(255 255 255 / 0.28), transparent), linear-gradient(150deg, var(--accent), color-mix(in oklab, var(--accent) 45%, black))";
  if (layout === "background") {
    return `.hosted-page{background:${picture}}
      .hosted-footer{background:var(--surface);border-radius:var(--radius-2xl);padding:0.25rem 0.75rem}`;
  }
  if (layout === "centered") return "";
  return `@media (min-width:56rem){
    .hosted-page{background:var(--surface);padding-left:calc(50% + 1rem)}
    .hosted-page::before{content:"";position:fixed;inset:0 50% 0 0;background:${picture}}
    .hosted-card{border-color:transparent;box-shadow:none}}`;
}

export function themeStylesheet(design: Design): string {
  const { colorScheme, font, fontSize, radius } = design;
  const colors =
    colorScheme === "auto"
      ? `${schemeRules(design, "light")}@media (prefers-color-scheme:dark){${schemeRules(design, "dark")}}`
      : schemeRules(design, colorScheme);
  const radii = Object.entries({ md: 0.75, lg: 1, xl: 1.5, "2xl": 2 }).map(
    ([size, times]) => `--radius-${size}:${radius * times}px`,
  );
  return `:root{font-size:${((fontSize / 14) * 100).toFixed(2)}%;${radii.join(";")}}
    body{font-family:${FONTS[font]}}
    ${colors}
    ${layoutRules(design)}
    ${design.customCss}`;
}
