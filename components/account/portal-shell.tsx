import {
  Bot,
  Boxes,
  FolderLock,
  LayoutGrid,
  LogOut,
  MonitorSmartphone,
  Settings,
  ShieldCheck,
  UserRound,
  UsersRound,
} from "lucide-react";
import type { ReactNode } from "react";
import type { Translator } from "@/lib/i18n/messages";
import { Logo } from "../ui/logo";
import { Notice } from "../ui/notice";
import { type Named, Person } from "../ui/person";

const PAGES = {
  apps: { href: "/account", Icon: LayoutGrid },
  profile: { href: "/account/profile", Icon: UserRound },
  security: { href: "/account/security", Icon: ShieldCheck },
  sessions: { href: "/account/sessions", Icon: MonitorSmartphone },
  groups: { href: "/account/groups", Icon: Boxes },
  agents: { href: "/account/agents", Icon: Bot },
  privacy: { href: "/account/privacy", Icon: FolderLock },
};
export type PortalPageName = keyof typeof PAGES;

interface PortalShellProps {
  t: Translator;
  page: PortalPageName;
  tenantName: string;
  person: Named;
  heading: { title: string; lead: string } | undefined;
  hasGroups: boolean;
  hasConsole: boolean;
  notice: string | undefined;
  error: string | undefined;
  children: ReactNode;
}

/** Plain links and forms throughout, so the portal works without JavaScript. */
export function PortalShell({
  t,
  page,
  tenantName,
  person,
  heading,
  hasGroups,
  hasConsole,
  notice,
  error,
  children,
}: PortalShellProps) {
  const { title, lead } = heading ?? { title: t(`portal.${page}.title`), lead: t(`portal.${page}.lead`) };
  const menu = (Object.keys(PAGES) as PortalPageName[]).filter((name) => hasGroups || name !== "groups");
  return (
    <div className="min-h-dvh">
      <title>{`${title} · ${tenantName}`}</title>
      <header className="border-b bg-surface">
        <div className="mx-auto flex max-w-5xl items-center gap-1 px-4 py-3 md:px-8">
          <span className="mr-auto flex min-w-0 items-center gap-2.5 text-title font-semibold tracking-tight">
            <Logo size={26} />
            <span className="brand-name truncate">{tenantName}</span>
          </span>
          <div className="mr-3 hidden max-w-64 sm:block">
            <Person person={person} />
          </div>
          {hasConsole && (
            <a href="/admin" className="icon-button" title={t("account.openConsole")}>
              <Settings aria-hidden />
              <span className="sr-only">{t("account.openConsole")}</span>
            </a>
          )}
          <a
            href="/login/start?intent=choose&returnTo=/account"
            className="icon-button"
            title={t("account.switch")}
          >
            <UsersRound aria-hidden />
            <span className="sr-only">{t("account.switch")}</span>
          </a>
          <form method="post" action="/logout/submit" className="flex">
            <button className="icon-button" title={t("common.signOut")}>
              <LogOut aria-hidden />
              <span className="sr-only">{t("common.signOut")}</span>
            </button>
          </form>
        </div>
      </header>
      <div className="mx-auto grid max-w-5xl grid-cols-1 gap-6 px-4 py-4 md:grid-cols-[12rem_minmax(0,1fr)] md:gap-10 md:px-8 md:py-10">
        <nav
          aria-label={t("account.title")}
          // Two even rows on a phone, where wrapping would leave the last link on a row of its own.
          className={`-mx-2 flex gap-0.5 max-md:flex-wrap max-sm:grid md:mx-0 md:flex-col ${menu.length > 6 ? "grid-cols-4" : "grid-cols-3"}`}
        >
          {menu.map((name) => {
            const { href, Icon } = PAGES[name];
            return (
              <a
                key={name}
                href={href}
                aria-current={name === page ? "page" : undefined}
                className="nav-link max-md:flex-auto max-md:flex-col max-md:gap-1 max-md:px-1 max-md:text-center max-md:text-xs"
              >
                <Icon aria-hidden className="size-4 shrink-0" />
                {t(`portal.${name}.title`)}
              </a>
            );
          })}
        </nav>
        <main className="grid grid-cols-1 content-start gap-6 pb-6">
          <div className="panel px-4 py-3 sm:hidden">
            <Person person={person} />
          </div>
          <div>
            <h1 className="text-2xl font-semibold tracking-tight wrap-anywhere">{title}</h1>
            <p className="mt-1 text-muted">{lead}</p>
          </div>
          <Notice tone="info">{notice}</Notice>
          <Notice tone="danger">{error}</Notice>
          {children}
        </main>
      </div>
    </div>
  );
}
