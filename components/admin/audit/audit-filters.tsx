import { X } from "lucide-react";
import Link from "next/link";
import { AUDIT_ACTIONS } from "@/lib/audit/catalogue";
import { ListFilters } from "../list-filters";

const PATH = "/admin/audit";

const OUTCOMES = { "": "Any outcome", ok: "OK", warn: "Warning", danger: "Danger" };

/** Those that links set, and that the form has no field for. */
const LINKED = { userId: "User", clientId: "Client", actorId: "Actor", targetId: "Target", ip: "IP address" };

/** The address can hold a prefix that is not on offer, such as `backup`. */
function actionOptions(chosen: string | undefined): Record<string, string> {
  const names: string[] = AUDIT_ACTIONS.flatMap(({ action }) => [action.replace(/\..*/, ".*"), action]);
  if (chosen) names.push(chosen);
  return { "": "Any action", ...Object.fromEntries(names.sort().map((name) => [name, name])) };
}

interface AuditFiltersProps {
  /** Those that are set. */
  filter: Record<string, string>;
  /** What ids are called. */
  names: Partial<Record<string, string>>;
}

export function AuditFilters({ filter, names }: AuditFiltersProps) {
  const linked = Object.entries(LINKED).flatMap(([name, label]) => {
    const { [name]: value, ...others } = filter;
    return value ? { name, label, value, without: `${PATH}?${new URLSearchParams(others)}` } : [];
  });
  return (
    <ListFilters
      path={PATH}
      noun="entries"
      placeholder="Person, app, action, ID or IP"
      query={filter}
      filters={[
        { name: "action", label: "Action", options: actionOptions(filter.action) },
        { name: "outcome", label: "Outcome", options: OUTCOMES },
      ]}
    >
      <div className="flex w-full flex-wrap items-center gap-2.5 text-small text-muted">
        {Object.entries({ from: "From", to: "To" }).map(([name, label]) => (
          <label key={name} className="flex items-center gap-2">
            <span className="max-sm:w-9">{label}</span>
            <input type="date" name={name} defaultValue={filter[name]?.slice(0, 10)} className="input w-40" />
          </label>
        ))}
        <span>in UTC</span>
        <button className="button button-secondary sm:hidden">Search</button>
        {linked.map(({ name, label, value, without }) => (
          <Link
            key={name}
            href={without}
            prefetch={false}
            className="flex min-w-0 items-center gap-1.5 rounded-lg bg-accent-soft px-2.5 py-1.5 font-medium text-accent-ink"
          >
            <input type="hidden" name={name} value={value} />
            <span className="sr-only">Remove filter</span>
            <span className="truncate">
              {label}: {names[value] ?? value}
            </span>
            <X aria-hidden className="size-3.5 shrink-0" />
          </Link>
        ))}
      </div>
    </ListFilters>
  );
}
