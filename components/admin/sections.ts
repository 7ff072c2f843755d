import {
  AppWindow,
  Boxes,
  Building2,
  Inbox,
  KeyRound,
  LayoutDashboard,
  LogIn,
  MailPlus,
  Palette,
  ScrollText,
  Settings,
  ShieldCheck,
  Siren,
  Users,
  Webhook,
} from "lucide-react";

/** The console's sidebar, in its order. */
export const SECTIONS = [
  { group: "", name: "Overview", href: "/admin", Icon: LayoutDashboard, permission: undefined },
  { group: "People", name: "Users", href: "/admin/users", Icon: Users, permission: "users:read" },
  {
    group: "People",
    name: "Invitations",
    href: "/admin/invitations",
    Icon: MailPlus,
    permission: "invitations:read",
  },
  { group: "People", name: "Groups", href: "/admin/groups", Icon: Boxes, permission: "groups:read" },
  { group: "People", name: "Roles", href: "/admin/roles", Icon: ShieldCheck, permission: "roles:read" },
  { group: "Apps", name: "Clients", href: "/admin/clients", Icon: AppWindow, permission: "clients:read" },
  { group: "Apps", name: "Providers", href: "/admin/providers", Icon: LogIn, permission: "providers:read" },
  { group: "Apps", name: "Themes", href: "/admin/themes", Icon: Palette, permission: "themes:read" },
  { group: "Apps", name: "Webhooks", href: "/admin/webhooks", Icon: Webhook, permission: "webhooks:read" },
  { group: "Apps", name: "API keys", href: "/admin/api-keys", Icon: KeyRound, permission: "api_keys:read" },
  { group: "Security", name: "Audit log", href: "/admin/audit", Icon: ScrollText, permission: "audit:read" },
  { group: "Security", name: "Incidents", href: "/admin/incidents", Icon: Siren, permission: "audit:read" },
  { group: "System", name: "Settings", href: "/admin/settings", Icon: Settings, permission: "settings:read" },
  { group: "System", name: "Tenants", href: "/admin/tenants", Icon: Building2, permission: "tenants:write" },
  { group: "System", name: "Mailbox", href: "/admin/mailbox", Icon: Inbox, permission: "owners:write" },
] as const;

export type SectionName = (typeof SECTIONS)[number]["name"];
