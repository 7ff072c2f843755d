import type { Metadata } from "next";
import type { ReactNode } from "react";
import { FailureWords } from "@/components/hosted/failure-words";
import { catalogue } from "@/lib/i18n/messages";
import type { Design } from "@/lib/themes/design";
import { themeStylesheet } from "@/lib/themes/stylesheet";
import { pageContext, pageLocale, pageTheme } from "./page-context";
import "./styles/index.css";

// Each page renders its own <title>, from the same data as its heading, and the icon is the theme's.
export const metadata: Metadata = { robots: { index: false }, icons: { icon: [] } };

// Every page carries its request's nonce, so none can be made at build time.
export const dynamic = "force-dynamic";

export default async function RootLayout({ children }: { children: ReactNode }) {
  // The page meets the same failure, and the layout must stand for the error page to show it.
  const locale = await pageLocale().catch(() => "en" as const);
  const theme = await pageTheme().catch(() => undefined);
  const { failedTitle, failedBody, tryAgain } = catalogue(locale).errorPage;
  return (
    <html lang={locale}>
      <body>
        <link rel="icon" href={theme?.design.favicon ?? "/icon.svg"} />
        {theme && <ThemeStyle design={theme.design} />}
        <FailureWords words={{ failedTitle, failedBody, tryAgain }}>{children}</FailureWords>
      </body>
    </html>
  );
}

/** It comes after the app's stylesheet, and so wins. A saved theme's CSS holds no markup. */
async function ThemeStyle({ design }: { design: Design }) {
  const { visit } = await pageContext();
  return <style nonce={visit.nonce} dangerouslySetInnerHTML={{ __html: themeStylesheet(design) }} />;
}
