import type { Metadata } from "next";
import type { ReactNode } from "react";
import { FailureWords } from "@/components/hosted/failure-words";
import { catalogue } from "@/lib/i18n/messages";
import { pageLocale } from "./page-context";
import "./styles/index.css";

// Each page renders its own <title>, from the same data as its heading.
export const metadata: Metadata = { robots: { index: false } };

// Every page carries its request's nonce, so none can be made at build time.
export const dynamic = "force-dynamic";

export default async function RootLayout({ children }: { children: ReactNode }) {
  // The page meets the same failure, and the layout must stand for the error page to show it.
  const locale = await pageLocale().catch(() => "en" as const);
  const { failedTitle, failedBody, tryAgain } = catalogue(locale).errorPage;
  return (
    <html lang={locale}>
      <body>
        <FailureWords words={{ failedTitle, failedBody, tryAgain }}>{children}</FailureWords>
      </body>
    </html>
  );
}
