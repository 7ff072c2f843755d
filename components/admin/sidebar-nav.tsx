"use client";

import { AppWindow, Inbox, LayoutDashboard, LogIn, Users } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";

const SECTIONS = [
  { href: "/admin", label: "Overview", Icon: LayoutDashboard },
  { href: "/admin/users", label: "Users", Icon: Users },
  { href: "/admin/clients", label: "Clients", Icon: AppWindow },
  { href: "/admin/sign-in", label: "Sign-in", Icon: LogIn },
  { href: "/admin/mailbox", label: "Mailbox", Icon: Inbox },
];

export function SidebarNav({ hasMailbox }: { hasMailbox: boolean }) {
  const path = usePathname();
  const current = SECTIONS.findLast(({ href }) => path.startsWith(href));
  return (
    <nav aria-label="Console" className="flex gap-0.5 overflow-x-auto p-1 md:flex-col">
      {SECTIONS.filter(({ label }) => hasMailbox || label !== "Mailbox").map(({ href, label, Icon }) => (
        <Link
          key={href}
          href={href}
          prefetch={false}
          aria-current={href === current?.href ? "page" : undefined}
          className="nav-link whitespace-nowrap"
        >
          <Icon aria-hidden className="size-4" />
          {label}
        </Link>
      ))}
    </nav>
  );
}
