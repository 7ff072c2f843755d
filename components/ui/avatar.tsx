import type { ReactNode } from "react";

const SIZES = { small: "size-8 text-xs *:size-4", large: "size-12 text-base *:size-6" };

/** The initials of a person (round) or of an app (square), or an `icon` for what may have no name. */
export function Avatar({
  name,
  size = "small",
  square,
  icon,
}: {
  name: string;
  size?: keyof typeof SIZES;
  square?: boolean;
  icon?: ReactNode;
}) {
  const words = name.split("@")[0]?.match(/[\p{L}\p{N}]+/gu) ?? [];
  const initials = words.slice(0, 2).map((word) => [...word][0]);
  return (
    <span
      aria-hidden
      className={`flex shrink-0 items-center justify-center bg-accent-soft font-semibold text-accent-ink uppercase ${SIZES[size]} ${square ? "rounded-[25%]" : "rounded-full"}`}
    >
      {icon ?? (initials.join("") || "?")}
    </span>
  );
}
