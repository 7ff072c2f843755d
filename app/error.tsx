"use client";

import { useFailureWords } from "@/components/hosted/failure-words";
import { Logo } from "@/components/ui/logo";

/** Shown when a page could not be made. */
export default function ErrorPage() {
  const { failedTitle, failedBody, tryAgain } = useFailureWords();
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
