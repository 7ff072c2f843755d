import { LogOut, UserRound } from "lucide-react";
import type { ReactNode } from "react";
import { Logo } from "../ui/logo";
import { Notice } from "../ui/notice";
import { type Named, Person } from "../ui/person";
import { ConsoleProvider } from "./console-state";
import type { SectionName } from "./sections";
import { SidebarNav } from "./sidebar-nav";

interface ConsoleShellProps {
  tenantName: string;
  person: Named;
  /** Those that the person may open. */
  sections: SectionName[];
  children: ReactNode;
}

export function ConsoleShell({ tenantName, person, sections, children }: ConsoleShellProps) {
  return (
    <ConsoleProvider>
      <div className="min-h-dvh md:grid md:grid-cols-[16rem_minmax(0,1fr)]">
        <header className="grid grid-cols-[1fr_auto] gap-y-1 border-b bg-surface p-2 md:sticky md:top-0 md:h-dvh md:grid-cols-1 md:grid-rows-[auto_1fr_auto] md:border-r md:border-b-0">
          <a href="#content" className="button button-secondary absolute -top-20 left-2 focus:top-2">
            Skip to content
          </a>
          <div className="flex items-center gap-2.5 px-3 py-2 text-title font-semibold tracking-tight md:py-4">
            <Logo size={26} />
            {tenantName}
          </div>
          <div className="order-last col-span-2 min-w-0 md:order-none md:col-span-1 md:overflow-y-auto">
            <SidebarNav sections={sections} />
          </div>
          <form
            method="post"
            action="/logout/submit"
            className="flex items-center justify-between gap-1 px-2 md:border-t md:pt-3 md:pb-1"
          >
            <div className="hidden min-w-0 flex-1 md:block">
              <Person person={person} />
            </div>
            <a href="/account/security" className="icon-button" title="My account">
              <UserRound aria-hidden />
              <span className="sr-only">My account</span>
            </a>
            <button className="icon-button" title="Sign out">
              <LogOut aria-hidden />
              <span className="sr-only">Sign out</span>
            </button>
          </form>
        </header>
        <main
          id="content"
          className="mx-auto grid w-full max-w-5xl has-[[data-wide]]:max-w-[100rem] grid-cols-1 content-start gap-6 px-4 py-6 md:px-10 md:py-10"
        >
          <noscript>
            <Notice tone="info">Turn on JavaScript to make changes in the console.</Notice>
          </noscript>
          {children}
        </main>
      </div>
    </ConsoleProvider>
  );
}
