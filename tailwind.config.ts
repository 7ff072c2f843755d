import type { Config } from "tailwindcss";

/** Each colour is a variable of `app/styles/tokens.css`, which has its light and its dark value. */
const COLOURS = [
  ...["canvas", "surface", "sunken", "line", "line-strong", "ink", "muted"],
  ...["accent", "accent-hover", "accent-ink", "accent-soft", "on-accent"],
  ...["danger", "danger-ink", "danger-soft", "success-ink", "success-soft", "warning-ink", "warning-soft"],
];

export default {
  content: ["./app/**/*.tsx", "./components/**/*.tsx", "./lib/http/*.ts"],
  theme: {
    extend: {
      colors: Object.fromEntries(COLOURS.map((name) => [name, `var(--${name})`])),
      fontFamily: {
        sans: ["Inter Variable", "ui-sans-serif", "system-ui", "sans-serif"],
        mono: ["JetBrains Mono Variable", "ui-monospace", "monospace"],
      },
      // In rem, so that they follow a theme's font size.
      fontSize: { small: "0.8125rem", title: "0.9375rem" },
      boxShadow: { control: "var(--elevation-control)", card: "var(--elevation-card)" },
    },
  },
} satisfies Config;
