// What a theme is. The studio runs this in the browser too, so it imports nothing of the server's.

export const ASSET_PATH = "/api/assets/";

export const LAYOUTS = ["centered", "split", "background"] as const;
export const COLOR_SCHEMES = ["auto", "light", "dark"] as const;

/** All but `system` are served by Portico itself. */
export const FONTS = {
  inter: "'Inter Variable', Inter, ui-sans-serif, system-ui, Helvetica, Arial, sans-serif",
  system: "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif",
  serif: "'Source Serif 4 Variable', Georgia, serif",
  rounded: "'Nunito Variable', ui-rounded, system-ui, Arial, sans-serif",
  mono: "'JetBrains Mono Variable', ui-monospace, monospace",
};

export type Palette = Record<"accent" | "background" | "surface" | "text" | "mutedText" | "border", string>;

/** The pages whose heading and introduction a theme can reword, with the messages that this replaces. */
export const WORDED_PAGES = {
  login: { title: ["login.title", "login.titleFor"], lead: ["login.subtitle"] },
  signup: { title: ["signUp.title"], lead: ["signUp.lead", "signUp.leadFor"] },
  passwordless: { title: ["passwordless.title"], lead: ["passwordless.askLead"] },
  forgotPassword: { title: ["forgot.title"], lead: ["forgot.askLead"] },
  resetPassword: { title: ["resetPassword.title"], lead: ["resetPassword.recovery"] },
  // Its introduction says which code to enter, and so stays.
  mfa: { title: ["mfa.title"], lead: [] },
  consent: { title: ["consent.title"], lead: ["consent.subtitle"] },
  invite: { title: ["invite.title"], lead: ["invite.lead"] },
  logout: { title: ["logout.title"], lead: ["logout.body", "logout.bodyFor"] },
};
export type WordedPage = keyof typeof WORDED_PAGES;

/** By language, then by page. `{app}` stands for the app's name, or the tenant's. */
export type Wording = Partial<Record<string, Partial<Record<WordedPage, { title?: string; lead?: string }>>>>;

export const IMAGE_FIELDS = ["logo", "darkLogo", "favicon", "backgroundImage"] as const;
export type ImageField = (typeof IMAGE_FIELDS)[number];

export interface Design extends Record<ImageField, string | null> {
  layout: (typeof LAYOUTS)[number];
  colorScheme: (typeof COLOR_SCHEMES)[number];
  light: Palette;
  dark: Palette;
  font: keyof typeof FONTS;
  /** Of body text, in pixels. Everything else scales with it. */
  fontSize: number;
  /** Of buttons and fields, in pixels. Cards have twice that. */
  radius: number;
  wording: Wording;
  customCss: string;
}

/** The look of `app/styles/tokens.css`. */
export const DEFAULT_DESIGN: Design = {
  layout: "centered",
  colorScheme: "auto",
  light: {
    accent: "#5145e5",
    background: "#f8f8fa",
    surface: "#ffffff",
    text: "#18181d",
    mutedText: "#5d5e6c",
    border: "#e6e6eb",
  },
  dark: {
    accent: "#6055ee",
    background: "#0e0e12",
    surface: "#17171c",
    text: "#f1f1f4",
    mutedText: "#a3a4b2",
    border: "#2a2a33",
  },
  font: "inter",
  fontSize: 14,
  radius: 8,
  logo: null,
  darkLogo: null,
  favicon: null,
  backgroundImage: null,
  wording: {},
  customCss: "",
};

/** The messages that a theme replaces in one language, by their keys. */
export function ownMessages({ wording }: Design, locale: string, app: string): Record<string, string> {
  const entries = (Object.keys(WORDED_PAGES) as WordedPage[]).flatMap((page) =>
    (["title", "lead"] as const).flatMap((part) => {
      const text = wording[locale]?.[page]?.[part]?.replaceAll("{app}", () => app);
      return text ? WORDED_PAGES[page][part].map((key: string) => [key, text] as const) : [];
    }),
  );
  return Object.fromEntries(entries);
}
