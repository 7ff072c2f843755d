import { z } from "zod";
import { LOCALES } from "@/lib/i18n/messages";
import { blankAsNull, ignoring, Slug } from "@/lib/platform/validation";
import { MAX_IMAGE_BYTES } from "./assets";
import { customCssFault } from "./custom-css";
import { COLOR_SCHEMES, type Design, FONTS, LAYOUTS, WORDED_PAGES, type WordedPage } from "./design";

const Color = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^#([0-9a-f]{3}|[0-9a-f]{6})$/, { error: "Give a colour like #5145e5.", abort: true })
  .overwrite((color) => (color.length === 4 ? color.replace(/\w/g, "$&$&") : color));

const PaletteShape = z.strictObject({
  accent: Color,
  background: Color,
  surface: Color,
  text: Color,
  mutedText: Color,
  border: Color,
});

const PageWords = z
  .strictObject({ title: z.string().trim().max(100), lead: z.string().trim().max(300) })
  .partial();

const WordingShape = z.partialRecord(
  z.enum(LOCALES),
  z.partialRecord(z.enum(Object.keys(WORDED_PAGES) as WordedPage[]), PageWords),
);

/** An upload's `cdnUrl`, or the image itself as a data: URI. */
const Image = blankAsNull(
  z
    .string()
    .trim()
    .max(Math.ceil((MAX_IMAGE_BYTES * 4) / 3) + 100),
);

const designFields = {
  layout: z.enum(LAYOUTS),
  colorScheme: z.enum(COLOR_SCHEMES),
  light: PaletteShape.partial(),
  dark: PaletteShape.partial(),
  font: z.enum(Object.keys(FONTS) as Design["font"][]),
  fontSize: z.int().min(13).max(18),
  radius: z.int().min(0).max(24),
  logo: Image,
  darkLogo: Image,
  favicon: Image,
  backgroundImage: Image,
  wording: WordingShape,
  customCss: z
    .string()
    .max(50_000, { abort: true })
    .check((context) => {
      const message = customCssFault(context.value);
      if (message) context.issues.push({ code: "custom", message, input: context.value });
    }),
};

const fields = z
  .strictObject({ name: z.string().trim().min(1).max(100), isDefault: z.boolean(), ...designFields })
  .partial();

export const NewTheme = fields.required({ name: true }).extend({ id: Slug.optional() });
export type NewTheme = z.output<typeof NewTheme>;

export const ThemePatch = ignoring(["id", "warnings", "createdAt", "updatedAt"], fields);
export type ThemePatch = z.output<typeof ThemePatch>;

const image = z.string().nullable();

export const ThemeView = z.object({
  id: z.string(),
  name: z.string(),
  isDefault: z.boolean(),
  ...designFields,
  ...{
    light: PaletteShape,
    dark: PaletteShape,
    logo: image,
    darkLogo: image,
    favicon: image,
    backgroundImage: image,
  },
  customCss: z.string(),
  warnings: z.array(z.string()),
  createdAt: z.date(),
  updatedAt: z.date(),
});
export type ThemeView = z.output<typeof ThemeView>;
