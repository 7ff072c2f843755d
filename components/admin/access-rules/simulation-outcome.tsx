import { CircleCheck, CircleX, ShieldCheck } from "lucide-react";
import Link from "next/link";
import type { Effect } from "@/lib/access-rules/schema";
import type { SimulationResult } from "@/lib/access-rules/simulate";
import { LocalTime } from "../../ui/local-time";
import type { Names } from "./choices";
import { EffectBadge } from "./effect-badge";

/** As it arrives in JSON. */
export type Simulated = Omit<SimulationResult, "time"> & { time: string };
type AskedRule = Simulated["rules"][number];

const OUTCOMES = {
  allow: { title: "Allowed", Icon: CircleCheck, classes: "bg-success-soft text-success-ink" },
  deny: { title: "Denied", Icon: CircleX, classes: "bg-danger-soft text-danger-ink" },
  require_mfa: {
    title: "Allowed with a second factor",
    Icon: ShieldCheck,
    classes: "bg-accent-soft text-accent-ink",
  },
};

const BESIDES: Record<Simulated["besides"][number], string> = {
  account_shut_out: "Whatever the rules say, this account cannot sign in.",
  not_in_allowed_group: "Whatever the rules say, the person is in none of the app’s allowed groups.",
  mfa_mandated: "Whatever the rules say, a second factor is mandatory here.",
};

const UNMET: Record<AskedRule["unmet"][number], string> = {
  clients: "it is for other apps",
  groups: "the person is in none of its groups",
  exceptGroups: "the person is in an excepted group",
  networks: "the address is in none of its networks",
  exceptNetworks: "the address is excepted",
  countries: "it is for other countries",
  exceptCountries: "the country is excepted",
  schedule: "it is for other times",
};

/** What the person would meet, which is not up to the rules alone. */
function overallEffect({ effect, besides }: Simulated): Effect {
  if (effect === "deny" || besides.some((reason) => reason !== "mfa_mandated")) return "deny";
  return besides.includes("mfa_mandated") ? "require_mfa" : effect;
}

function standingOf({ id, isActive, unmet }: AskedRule, decidingId: string | null): string {
  if (id === decidingId) return "Holds, and decides.";
  if (unmet.length > 0)
    return `${isActive ? "Does not hold" : "Inactive, and would not hold"}: ${unmet.map((name) => UNMET[name]).join("; ")}.`;
  return isActive ? "Holds, but an earlier rule decides." : "Inactive, but would hold.";
}

export function SimulationOutcome({ result, countries }: { result: Simulated; countries: Names }) {
  const { ruleId, rules, besides, address, country, time } = result;
  const { title, Icon, classes } = OUTCOMES[overallEffect(result)];
  const deciding = rules.find(({ id }) => id === ruleId);
  return (
    <section aria-label="Outcome" className="panel overflow-hidden wrap-anywhere">
      <div className={`flex gap-3 p-5 ${classes}`}>
        <Icon aria-hidden className="mt-0.5 size-5 shrink-0" />
        <div className="grid gap-1">
          <h2 className="text-base font-semibold">{title}</h2>
          <p>{deciding ? `The first rule that holds is “${deciding.name}”.` : "No rule holds."}</p>
          {besides.map((reason) => (
            <p key={reason}>{BESIDES[reason]}</p>
          ))}
          <p className="text-small">
            {address ?? "Unknown address"} · {country ? (countries[country] ?? country) : "Unknown country"} ·{" "}
            <LocalTime date={new Date(time)} withTime />
          </p>
        </div>
      </div>
      <ol>
        {rules.map((rule) => (
          <li key={rule.id} className="border-t px-5 py-3">
            <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
              <Link
                href={`/admin/access-rules/${rule.id}`}
                prefetch={false}
                className="rounded-sm font-medium hover:underline"
              >
                {rule.name}
              </Link>
              <EffectBadge effect={rule.effect} />
            </div>
            <p className={`mt-1 text-small ${rule === deciding ? "font-semibold" : "text-muted"}`}>
              {standingOf(rule, ruleId)}
            </p>
          </li>
        ))}
      </ol>
    </section>
  );
}
