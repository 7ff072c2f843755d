import type { ComponentProps } from "react";
import { ProviderMark } from "@/components/ui/provider-mark";
import type { ProviderInfo } from "@/lib/providers/schema";

type Look = Pick<ProviderInfo, "type" | "styleVariant" | "iconUrl">;

const STYLES = { outline: "button-secondary", brand: "button-brand", primary: "button-primary" };

export function ProviderButton({
  provider,
  children,
  ...button
}: { provider: Look } & ComponentProps<"button">) {
  return (
    <button {...button} className={`button ${STYLES[provider.styleVariant]}`} data-provider={provider.type}>
      <ProviderMark type={provider.type} iconUrl={provider.iconUrl} />
      {children}
    </button>
  );
}

/** A provider's own names for what an app asks for. */
export function ScopeList({ scopes }: { scopes: string[] }) {
  return scopes.map((scope) => (
    <code key={scope} className="mt-1 block text-xs wrap-anywhere text-muted">
      {scope}
    </code>
  ));
}
