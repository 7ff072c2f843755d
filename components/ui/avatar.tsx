const SIZES = { small: "size-8 text-xs", large: "size-12 text-base" };

/** The initials of a person (round) or of an app (square). */
export function Avatar({
  name,
  size = "small",
  square,
}: {
  name: string;
  size?: keyof typeof SIZES;
  square?: boolean;
}) {
  const words = name.split("@")[0]?.match(/[\p{L}\p{N}]+/gu) ?? [];
  const initials = words.slice(0, 2).map((word) => [...word][0]);
  return (
    <span
      aria-hidden
      className={`flex shrink-0 items-center justify-center bg-accent-soft font-semibold text-accent-ink uppercase ${SIZES[size]} ${square ? "rounded-[25%]" : "rounded-full"}`}
    >
      {initials.join("") || "?"}
    </span>
  );
}
