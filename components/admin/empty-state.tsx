// How the console says that a list is empty: what there is none of, and what to do first.
import Link from "next/link";
import type { ReactNode } from "react";

export interface EmptyWords {
  /** Such as "No clients yet". */
  title: string;
  /** What to do first or, if the list fills by itself, what will appear in it. */
  text: string;
}

interface EmptyStateProps extends EmptyWords {
  icon: ReactNode;
  /** The first step, for someone who may take it. */
  link?: { href: string; label: string } | false;
  /** The first step, if it is a dialog. */
  children?: ReactNode;
}

/** In place of a page's list. */
export function EmptyState({ icon, title, text, link, children }: EmptyStateProps) {
  return (
    <div className="panel flex flex-col items-center px-6 py-16 text-center">
      <span
        aria-hidden
        className="flex size-12 items-center justify-center rounded-xl bg-accent-soft text-accent-ink"
      >
        {icon}
      </span>
      <h2 className="mt-4 text-base font-semibold">{title}</h2>
      <p className="mt-1 max-w-sm text-balance not-last:mb-6 leading-relaxed text-muted">{text}</p>
      <FirstStep link={link} />
      {children}
    </div>
  );
}

/** In place of the rows of a panel that stays. */
export function EmptyRows({ title, text, link }: EmptyWords & Pick<EmptyStateProps, "link">) {
  return (
    <div className="flex flex-col items-center px-6 py-10 text-center">
      <p className="font-semibold">{title}</p>
      <p className="mt-1 max-w-sm not-last:mb-6 leading-relaxed text-muted">{text}</p>
      <FirstStep link={link} />
    </div>
  );
}

function FirstStep({ link }: Pick<EmptyStateProps, "link">) {
  if (!link) return null;
  return (
    <Link href={link.href} className="button button-secondary">
      {link.label}
    </Link>
  );
}
