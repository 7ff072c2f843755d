import type { ProviderInfo } from "@/lib/providers/schema";
import { ProviderMark } from "../../ui/provider-mark";

const SIZES = { small: "size-8 *:size-4", large: "size-12 *:size-6" };

/** A provider's mark, where another thing would have an `Avatar`. */
export function ProviderTile({
  type,
  iconUrl,
  size = "small",
}: Pick<ProviderInfo, "type"> & { iconUrl?: string | null; size?: keyof typeof SIZES }) {
  return (
    <span
      className={`flex shrink-0 items-center justify-center rounded-[25%] border bg-surface text-ink ${SIZES[size]}`}
    >
      <ProviderMark type={type} iconUrl={iconUrl} />
    </span>
  );
}
