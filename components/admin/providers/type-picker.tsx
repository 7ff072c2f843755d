import { ChevronRight } from "lucide-react";
import Link from "next/link";
import { isDirectory } from "@/lib/providers/presets/directories";
import { Section } from "../page-parts";
import { isGeneric, type Kind, TYPE_SUMMARIES } from "./kind";
import { ProviderTile } from "./provider-tile";

function TypeLinks({ kinds }: { kinds: Kind[] }) {
  return (
    <div className="grid grid-cols-1 gap-3 sm:grid-cols-2">
      {kinds.map(({ type, name }) => (
        <Link
          key={type}
          href={`?type=${type}`}
          prefetch={false}
          className="flex items-center gap-3 rounded-xl border p-3.5 hover:border-line-strong hover:bg-canvas"
        >
          <ProviderTile type={type} />
          <span className="grid">
            <span className="font-medium">{name}</span>
            <span className="text-small text-muted">{TYPE_SUMMARIES[type]}</span>
          </span>
          <ChevronRight aria-hidden className="choice-arrow" />
        </Link>
      ))}
    </div>
  );
}

export function TypePicker({ kinds }: { kinds: Kind[] }) {
  return (
    <>
      <Section
        title="Presets"
        description="Portico knows their addresses and scopes. You bring the credentials."
      >
        <TypeLinks kinds={kinds.filter((kind) => !isGeneric(kind.type) && !isDirectory(kind))} />
      </Section>
      <Section
        title="Company directories"
        description="Staff sign in with the account that they have at work."
      >
        <TypeLinks kinds={kinds.filter(isDirectory)} />
      </Section>
      <Section title="Any other provider" description="If it offers both, choose OpenID Connect.">
        <TypeLinks kinds={kinds.filter(({ type }) => isGeneric(type))} />
      </Section>
    </>
  );
}
