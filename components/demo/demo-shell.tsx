import { AppWindow, ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { Notice } from "../ui/notice";

export function DemoShell({ children }: { children: ReactNode }) {
  return (
    <>
      <title>Demo app</title>
      <header className="border-b bg-surface">
        <div className="mx-auto flex h-14 max-w-3xl items-center justify-between px-4">
          <span className="flex items-center gap-2 font-semibold">
            <AppWindow aria-hidden className="size-5 text-muted" />
            Demo app
          </span>
          <a href="/admin" className="link">
            Portico console
          </a>
        </div>
      </header>
      <main className="mx-auto grid max-w-3xl grid-cols-1 gap-6 px-4 py-10 sm:py-14">{children}</main>
    </>
  );
}

const STAGES = [
  { title: "Discover", text: "The app reads Portico’s discovery document. It is told no other address." },
  { title: "Sign in", text: "You go to the hosted login, and come back with a one-time code." },
  {
    title: "Read the claims",
    text: "The app trades the code for an ID token, checks it, and shows what it says.",
  },
];

export function DemoWelcome({
  csrfToken,
  home,
  failed,
}: {
  csrfToken: string | undefined;
  home: string;
  failed: boolean;
}) {
  return (
    <>
      <Notice tone="danger">{failed && "The sign-in did not finish. Try again."}</Notice>
      <div className="py-4 text-center">
        <h1 className="text-3xl font-semibold tracking-tight">Try a real sign-in</h1>
        <p className="mx-auto mt-3 max-w-md text-base text-balance text-muted">
          This is an ordinary next-auth app. It talks to Portico the same way that yours will.
        </p>
        <form
          method="post"
          action="/demo/api/auth/signin/portico"
          className="mt-7 flex flex-wrap justify-center gap-3"
        >
          <input type="hidden" name="csrfToken" value={csrfToken} />
          <input type="hidden" name="callbackUrl" value={home} />
          {/* Without prompt=login, the owner who has just set Portico up would never see the login page. */}
          <button
            formAction="/demo/api/auth/signin/portico?prompt=login"
            className="button button-primary min-h-10 px-5"
          >
            Sign in with Portico
            <ArrowRight aria-hidden />
          </button>
          <button className="button button-secondary min-h-10 px-5">Reuse my current session</button>
        </form>
        <p className="mt-3 text-small text-muted">
          The first always shows the login page. The second skips it if you are signed in, as most apps do.
        </p>
      </div>
      <ol className="grid gap-4 sm:grid-cols-3">
        {STAGES.map(({ title, text }, index) => (
          <li key={title} className="panel p-5">
            <h2 className="font-semibold">
              <span className="mr-2 text-accent-ink">{index + 1}</span>
              {title}
            </h2>
            <p className="mt-1.5 leading-relaxed text-muted">{text}</p>
          </li>
        ))}
      </ol>
    </>
  );
}
