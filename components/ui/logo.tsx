/** A theme replaces the picture through its class. */
export function Logo({ size }: { size: number }) {
  return (
    <img
      src="/icon.svg"
      alt=""
      width={size}
      height={size}
      className={`brand-logo ${size > 32 ? "h-11" : "h-6.5"}`}
    />
  );
}
