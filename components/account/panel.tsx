import type { ReactNode } from "react";

interface PanelProps {
  title: string;
  description?: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Panel({ title, description, action, children }: PanelProps) {
  return (
    <section className="panel">
      <div className="flex flex-wrap items-center gap-x-6 gap-y-3 px-5 py-4">
        <div className="min-w-48 flex-1">
          <h2 className="text-title font-semibold">{title}</h2>
          {description && <p className="mt-0.5 text-small leading-relaxed text-muted">{description}</p>}
        </div>
        {action}
      </div>
      {children}
    </section>
  );
}

interface RowProps {
  icon: ReactNode;
  title: ReactNode;
  badge?: ReactNode;
  /** Shown on one line, parted by dots. */
  facts?: ReactNode[];
  children?: ReactNode;
}

export function Row({ icon, title, badge, facts = [], children }: RowProps) {
  return (
    <li className="flex flex-wrap items-center gap-x-4 gap-y-2 border-t px-5 py-3.5">
      <span className="choice-icon">{icon}</span>
      <div className="min-w-[160px] flex-1 wrap-anywhere">
        <p className="flex flex-wrap items-center gap-x-2 font-medium">
          {title}
          {badge}
        </p>
        <p className="text-small text-muted">
          {facts.filter(Boolean).map((fact, index) => (
            <span key={index} className="not-first:before:content-['_·_']">
              {fact}
            </span>
          ))}
        </p>
      </div>
      {children && <div className="flex flex-wrap items-center gap-2 max-sm:ml-12">{children}</div>}
    </li>
  );
}

interface ActionProps {
  label: string;
  /** Tells a screen reader which row the action belongs to. */
  about?: string;
  isDestructive?: boolean;
}

const actionClasses = (isDestructive?: boolean) =>
  `button button-secondary ${isDestructive ? "text-danger-ink" : ""}`;

export function ActionLink({ href, isDestructive, label, about }: ActionProps & { href: string }) {
  return (
    <a href={href} aria-label={about && `${label}: ${about}`} className={actionClasses(isDestructive)}>
      {label}
    </a>
  );
}

export function ActionForm({
  action,
  fields,
  isDestructive,
  label,
  about,
}: ActionProps & { action: string; fields: Record<string, string> }) {
  return (
    <form method="post" action={action}>
      {Object.entries(fields).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <button aria-label={about && `${label}: ${about}`} className={actionClasses(isDestructive)}>
        {label}
      </button>
    </form>
  );
}
