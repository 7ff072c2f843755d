import { ChevronLeft } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { Notice } from "../ui/notice";

interface PageHeaderProps {
  title: string;
  description?: ReactNode;
  back?: { href: string; label: string };
  picture?: ReactNode;
  action?: ReactNode;
}

export function PageHeader({ title, description, back, picture, action }: PageHeaderProps) {
  return (
    <div className="grid grid-cols-1 gap-4">
      <title>{`${title} · Portico`}</title>
      {back && (
        <Link
          href={back.href}
          className="-ml-1 flex w-fit items-center gap-0.5 rounded-sm text-muted hover:text-ink"
        >
          <ChevronLeft aria-hidden className="size-4" />
          {back.label}
        </Link>
      )}
      <div className="flex flex-wrap items-center gap-4">
        {picture}
        <div className="min-w-56 flex-1 wrap-anywhere">
          <h1 className="text-2xl font-semibold tracking-tight">{title}</h1>
          <div className="mt-1 flex flex-wrap items-center gap-2 text-muted">{description}</div>
        </div>
        {action}
      </div>
    </div>
  );
}

/** A titled part of a page: what it is about on the left, its content on the right. */
export function Section({
  title,
  description,
  children,
}: {
  title: string;
  description?: string;
  children: ReactNode;
}) {
  return (
    <section className="panel grid grid-cols-1 gap-x-10 gap-y-5 p-5 sm:p-6 lg:grid-cols-[14rem_minmax(0,1fr)]">
      <div>
        <h2 className="text-title font-semibold">{title}</h2>
        {description && <p className="mt-1 text-small leading-relaxed text-muted">{description}</p>}
      </div>
      <div className="grid grid-cols-1 content-start gap-5">{children}</div>
    </section>
  );
}

export function Columns({ children }: { children: ReactNode }) {
  return <div className="grid gap-5 sm:grid-cols-2">{children}</div>;
}

/** The tab in the address, or the first one. */
export function currentTab<Tab extends string>(tabs: Record<Tab, string>, wanted: string | undefined): Tab {
  const names = Object.keys(tabs) as Tab[];
  return names.find((name) => name === wanted) ?? (names[0] as Tab);
}

export function Tabs({ tabs, current }: { tabs: Record<string, string>; current: string }) {
  return (
    <nav
      aria-label="Tabs"
      className="flex flex-wrap gap-x-4 gap-y-2.5 whitespace-nowrap sm:gap-x-6 shadow-[inset_0_-1px_var(--line)]"
    >
      {Object.entries(tabs).map(([name, label]) => (
        <Link
          key={name}
          href={`?tab=${name}`}
          prefetch={false}
          aria-current={name === current ? "page" : undefined}
          className="-outline-offset-2 border-b-2 border-transparent pb-2.5 font-medium text-muted hover:text-ink aria-[current]:border-accent-ink aria-[current]:text-ink"
        >
          {label}
        </Link>
      ))}
    </nav>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <dl className="grid grid-cols-1 gap-4">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name} className="grid gap-1.5">
          <dt className="font-medium">{name}</dt>
          <dd className="text-muted">{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function ActionRow({ text, children }: { text: ReactNode; children: ReactNode }) {
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
      <p className="min-w-60 flex-1 text-muted">{text}</p>
      {children}
    </div>
  );
}

/** Given a `refusal`, shows it, and shows the forms inside without a way to change or send them. */
export function Editable({ refusal, children }: { refusal: string | undefined; children: ReactNode }) {
  return (
    <>
      <Notice tone="info">{refusal && `${refusal}, so you can look but not change it.`}</Notice>
      <fieldset
        disabled={Boolean(refusal)}
        data-read-only={refusal && ""}
        className="grid min-w-0 grid-cols-1 gap-5"
      >
        {children}
      </fieldset>
    </>
  );
}
