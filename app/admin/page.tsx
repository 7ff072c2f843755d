import { AppWindow, ArrowRight, Play, UserPlus } from "lucide-react";
import Link from "next/link";
import { MailNotice } from "@/components/admin/mail-notice";
import { Facts, PageHeader, Section } from "@/components/admin/page-parts";
import { CopyValue } from "@/components/ui/copy-button";
import { hasDemo } from "@/lib/clients/demo-client";
import { listClients } from "@/lib/clients/directory";
import { mailRoute } from "@/lib/messages/channels";
import { PATHS } from "@/lib/oauth/paths";
import { listUsers } from "@/lib/users/directory";
import { consoleContext } from "./console-context";

const FIRST_STEPS = [
  {
    href: "/demo",
    Icon: Play,
    title: "Open the demo app",
    text: "Go through the hosted login, and see the claims that an app receives.",
  },
  {
    href: "/admin/clients/new",
    Icon: AppWindow,
    title: "Register your app",
    text: "Get a client ID, and settings to paste into next-auth or openid-client.",
  },
  {
    href: "/admin/users/new",
    Icon: UserPlus,
    title: "Add a user",
    text: "Give someone an account for your apps, or a role in this console.",
  },
];

export default async function OverviewPage() {
  const { tenant, actor } = await consoleContext();
  const countOnly = { page: 1, pageSize: 1 };
  const [users, clients] = await Promise.all([listUsers(actor, countOnly), listClients(actor, countOnly)]);
  const totals = [
    { href: "/admin/users", label: "Total users", total: users.pagination.total },
    { href: "/admin/clients", label: "Total clients", total: clients.pagination.total },
  ];

  return (
    <>
      <PageHeader title="Overview" description="One account for all of your apps." />
      <MailNotice route={mailRoute(tenant)} />
      <dl className="grid grid-cols-2 gap-4">
        {totals.map(({ href, label, total }) => (
          <div key={href} className="panel p-5">
            <dt className="text-muted">{label}</dt>
            <dd className="mt-1 text-3xl font-semibold tracking-tight tabular-nums">
              <Link href={href} className="rounded-sm hover:text-accent-ink">
                {total.toLocaleString("en")}
              </Link>
            </dd>
          </div>
        ))}
      </dl>
      <section className="panel overflow-hidden">
        <h2 className="px-5 py-4 text-[15px] font-semibold sm:px-6">Get started</h2>
        {FIRST_STEPS.filter(({ href }) => href !== "/demo" || hasDemo(tenant)).map(
          ({ href, Icon, title, text }) => (
            // A plain link, because the demo is another app and must not be prefetched.
            <a
              key={href}
              href={href}
              className="flex items-center gap-4 border-t px-5 py-4 -outline-offset-2 hover:bg-canvas sm:px-6"
            >
              <span className="flex size-9 shrink-0 items-center justify-center rounded-lg bg-accent-soft text-accent-ink">
                <Icon aria-hidden className="size-4" />
              </span>
              <span className="grid flex-1 gap-0.5">
                <span className="font-medium">{title}</span>
                <span className="text-[13px] text-muted">{text}</span>
              </span>
              <ArrowRight aria-hidden className="size-4 shrink-0 text-muted" />
            </a>
          ),
        )}
      </section>
      <Section title="Your provider" description="Apps find every endpoint and key from here.">
        <Facts
          facts={{
            Issuer: <CopyValue value={tenant.issuer} what="issuer" />,
            "Discovery URL": <CopyValue value={tenant.issuer + PATHS.discovery} what="discovery URL" />,
          }}
        />
      </Section>
    </>
  );
}
