import type { Metadata } from "next";
import type { ReactNode } from "react";
import "./styles/index.css";

// Each page renders its own <title>, from the same data as its heading.
export const metadata: Metadata = { robots: { index: false } };

// Every page carries its request's nonce, so none can be made at build time.
export const dynamic = "force-dynamic";

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>{children}</body>
    </html>
  );
}
