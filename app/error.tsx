"use client";

import { Logo } from "@/components/ui/logo";
import messages from "@/lib/i18n/messages/en.json";

/** Shown when a page could not be made, so it depends on nothing but the catalogue's source language. */
export default function ErrorPage() {
  const { failedTitle, failedBody, tryAgain } = messages.errorPage;
  return (
    <main className="hosted-page">
      <title>{failedTitle}</title>
      <div className="hosted-card">
        <header className="hosted-header">
          <Logo size={44} />
          <h1>{failedTitle}</h1>
          <p>{failedBody}</p>
        </header>
        <button className="button button-primary" onClick={() => window.location.reload()}>
          {tryAgain}
        </button>
      </div>
    </main>
  );
}
