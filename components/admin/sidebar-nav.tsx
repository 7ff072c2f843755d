"use client";

import { AppWindow, LayoutDashboard, Users } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";

const SECTIONS = [
  { href: "/admin", label: "Overview", Icon: LayoutDashboard },
  { href: "/admin/users", label: "Users", Icon: Users },
  { href: "/admin/clients", label: "Clients", Icon: AppWindow },
];

export function SidebarNav() {
  const path = usePathname();
  const current = SECTIONS.findLast(({ href }) => path.startsWith(href));
  return (
    <nav aria-label="Console" className="flex gap-0.5 overflow-x-auto p-1 md:flex-col">
      {SECTIONS.map(({ href, label, Icon }) => (
        <Link
          key={href}
          href={href}
          prefetch={false}
          aria-current={href === current?.href ? "page" : undefined}
          className="flex items-center gap-2 rounded-lg px-2.5 py-2 font-medium text-muted hover:bg-sunken hover:text-ink aria-[current]:bg-accent-soft aria-[current]:text-accent-ink md:gap-2.5"
        >
          <Icon aria-hidden className="size-4" />
          {label}
        </Link>
      ))}
    </nav>
  );
}
